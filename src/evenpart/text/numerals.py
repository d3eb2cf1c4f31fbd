"""Numbers that arrive as text: `1234.5`, `1,234.5`, `1.234,5`, `1 234,5`."""

import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal

from evenpart.errors import InputError

POINT, COMMA = ".", ","
# The source could be using either mark, so not even `1.234` may be taken at face value.
EITHER = "either"

_CURRENCIES = "$€£¥₹"
_FULL_WIDTH = 0xFEE0  # from ASCII to its East Asian forms
_SPELLINGS = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"}
    | {chr(ord(sign) + _FULL_WIDTH): sign for sign in "0123456789.,+-"}
    | dict.fromkeys("\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}", " ")
)


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?P<gap>[{other} '])\d{{3}}(?:(?P=gap)\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}}"
    return re.compile(
        rf"(?P<sign>[-+]?)(?=[{mark}]?\d)(?P<whole>\d*|{thousands}|{lakhs})"
        rf"(?:[{mark}](?P<fraction>\d*))?(?P<power>[eE][-+]?\d{{1,3}})?"
    )


_GRAMMARS = {POINT: _grammar(POINT, COMMA), COMMA: _grammar(COMMA, POINT)}
_NIL = re.compile(r"[-\N{HYPHEN}-\N{HORIZONTAL BAR}.…]*|#?n/?a|nan|null|none|nil", re.IGNORECASE)
_NO_GAPS = str.maketrans("", "", ".,' ")


class MarkedColumn(list[object]):
    """A column that knows the decimal mark of its texts: POINT, COMMA or EITHER."""

    def __init__(self, values: Iterable[object], mark: str) -> None:
        super().__init__(values)
        self.mark = mark


def is_numeral(text: str) -> bool:
    """Whether the text is a number under either decimal mark."""
    return bool(_possible_marks(text))


def is_nil(text: str) -> bool:
    """Whether the text is a dash, or one of the words that tables have for an empty cell."""
    return _NIL.fullmatch(_bare(text)) is not None


def possible_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks under which every one of the texts is a number."""
    marks = {POINT, COMMA}
    for text in texts:
        if not text.isdecimal():
            marks &= _possible_marks(text)
            if not marks:
                break
    return marks


def read_numerals(
    texts: Sequence[str], name_of: Callable[[int], str], mark: str | None = None
) -> list[Decimal | None]:
    """Read one column's texts together; None stands for a text that is no number."""
    if mark not in _GRAMMARS:
        mark = _shown_mark(texts, name_of, trust_point=mark is None)
    return [read_numeral(text, mark) for text in texts]


def _shown_mark(texts: Sequence[str], name_of: Callable[[int], str], trust_point: bool) -> str:
    """The decimal mark that the texts leave no doubt about."""
    proof: dict[str, int] = {}
    doubtful = []
    for row, text in enumerate(texts):
        if not text.isdecimal():
            marks = _possible_marks(text)
            if len(marks) == 1:
                proof.setdefault(marks.pop(), row)
            elif marks and read_numeral(text, POINT) != read_numeral(text, COMMA):
                doubtful.append(row)
    if len(proof) == 2:
        one, other = (f"{texts[row]!r} for {name_of(row)}" for row in sorted(proof.values()))
        raise InputError(f"it mixes decimal marks: {one} and {other}. Write all numbers one way.")
    if proof or not doubtful:
        return next(iter(proof), POINT)
    if trust_point and are_point_decimals(texts):
        return POINT
    text = texts[doubtful[0]]
    raise InputError(
        f"{text!r} for {name_of(doubtful[0])} is ambiguous: it means {read_numeral(text, POINT)} "
        f"with a decimal point and {read_numeral(text, COMMA)} with a decimal comma. Say which "
        "with --decimal . or --decimal ,"
    )


def are_point_decimals(texts: Iterable[str]) -> bool:
    """Three decimals throughout is how programs write; 987 beside 1.234 suggests thousands."""
    return not any(
        COMMA in _bare(text) or (text.strip().isdecimal() and text.strip(" 0")) for text in texts
    )


def _possible_marks(text: str) -> set[str]:
    bare = _bare(text)
    return {mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(bare)}


def read_numeral(text: str, mark: str) -> Decimal | None:
    found = _GRAMMARS[mark].fullmatch(_bare(text))
    if found is None:
        return None
    fraction = f".{found['fraction']}" if found["fraction"] else ""
    whole = found["whole"].translate(_NO_GAPS) or "0"
    return Decimal(f"{found['sign']}{whole}{fraction}{found['power'] or ''}")


def _bare(text: str) -> str:
    """Without padding, a currency sign, or the apostrophe that marks text in a spreadsheet."""
    plain = text if text.isascii() else text.translate(_SPELLINGS)
    return plain.strip().removeprefix("'").strip(_CURRENCIES).strip()
