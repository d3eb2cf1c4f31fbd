"""The one place where bytes become text."""

import codecs
import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path

from evenpart.errors import InputError
from evenpart.readers.files import read_bytes

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark starts this one
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Without a mark, the zeros among the first four bytes tell.
_WIDE_ENCODINGS = {
    "x0x0": "utf-16-le",
    "0x0x": "utf-16-be",
    "x000": "utf-32-le",
    "000x": "utf-32-be",
}
_PACKED = (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"PK\x03\x04", b"\x28\xb5\x2f\xfd")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([-\w]+)""")
_WESTERN_PAGES = ("cp1252", "mac_roman", "cp850")
_LATIN_PAGES = ("cp1250", "cp1252", "cp1254")
_OTHER_SCRIPTS = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874")
_ASIAN_PAGES = ("cp932", "gb18030", "cp949", "big5")
_COMMON_SIGNS = re.compile("[\xa0«»°²·\u2013\u2014\u2018\u2019“”€£]")
_FOREIGN_WORD = re.compile(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
_SAMPLE_BYTES = 2**16


@dataclass(frozen=True)
class Reading:
    """How the user wants text read, and what had to be assumed in reading it."""

    encoding: str | None = None
    decimal: str | None = None
    notes: list[str] = field(default_factory=list)
    code_page: str | None = None  # for text that turns out not to be Unicode, in place of a guess
    wants_lines: bool = False  # of a map that has lines beside areas

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"The decimal mark must be '.' or ',', not {self.decimal!r}.")
        if self.encoding is not None and not _is_encoding(self.encoding):
            raise InputError(
                f"The encoding {self.encoding!r} is unknown. Give one such as utf-8 or cp1252."
            )

    def note_once(self, note: str) -> None:
        """A file may be decoded twice: to tell its format, and to read it."""
        if note not in self.notes:
            self.notes.append(note)


def _is_encoding(name: str) -> bool:
    """Python also has codecs that give no text, such as `hex`."""
    try:
        "a".encode(name)
    except (LookupError, TypeError, ValueError):
        return False
    return True


def read_text(path: Path, reading: Reading) -> str:
    """A file's text, with plain line ends and no byte-order mark."""
    return as_text(read_bytes(path), str(path), reading)


def as_text(data: bytes, source: str, reading: Reading) -> str:
    if data.startswith(_PACKED):
        raise InputError(f"{source} is compressed. Unpack it, or give it its proper extension.")
    text = _decode(data, source, reading).lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise _not_text(source, text.count("\n", 0, text.index("\0")) + 1)
    if not text or text.isspace():
        raise InputError(f"{source} is empty.")
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def _not_text(source: str, line: int) -> InputError:
    return InputError(
        f"{source} is not text: line {line} holds a zero byte. "
        "Check that its extension tells its format, or save it again."
    )


def _decode(data: bytes, source: str, reading: Reading) -> str:
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    wide = _WIDE_ENCODINGS.get("".join("x" if byte else "0" for byte in data[:4]))
    known = marked or reading.encoding or wide or _declared(data)
    try:
        return data.decode(known or "utf-8")
    except UnicodeError as error:
        at = getattr(error, "start", 0)
        line = data.count(b"\n", 0, at) + 1
    if b"\0" in data and not known:
        raise _not_text(source, data.count(b"\n", 0, data.index(b"\0")) + 1)
    if not known and reading.code_page and _decodes(data, reading.code_page):
        return data.decode(reading.code_page)
    if not known and (text := _nearly_utf8(data)):
        reading.note_once(f"{source}, line {line}: a byte is not UTF-8, and was read as U+FFFD.")
        return text
    guess = None if known else _guess_code_page(data)
    if guess is None:
        raise InputError(
            f"{source}, line {line}: the text is not valid {known or 'UTF-8'}. "
            "Name the file's encoding with --encoding, or save it as UTF-8."
        )
    word = _FOREIGN_WORD.search(data, max(0, at - 20))
    example = word[0].decode(guess, "replace")[:40] if word else ""
    reading.note_once(
        f"{source} is not UTF-8 and was read as {guess}, which gives {example!r} on line {line}. "
        "If that is wrong, name its encoding with --encoding."
    )
    return data.decode(guess)


def _declared(data: bytes) -> str | None:
    found = _DECLARED.match(data)
    if found is None or not _is_encoding(found[1].decode()):
        return None
    name = codecs.lookup(found[1].decode()).name
    # A declaration that could be read byte by byte is not in a wide encoding, whatever it says.
    return None if name.startswith("utf") else name


def _nearly_utf8(data: bytes) -> str | None:
    """The text, if it is UTF-8 but for stray bytes. A code page would garble all its accents."""
    text = data.decode(errors="replace")
    stray = text.count("\N{REPLACEMENT CHARACTER}")
    sound = len(text) - len(text.encode("ascii", "ignore")) - stray
    return text if sound >= 3 * stray else None


def _guess_code_page(data: bytes) -> str | None:
    """The likeliest legacy encoding. Western pages go first: detectors misjudge a few accents."""
    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE_BYTES]
    words = _FOREIGN_WORD.findall(lines)
    for page in _WESTERN_PAGES:
        if _decodes(data, page) and all(_is_western(word.decode(page)) for word in words):
            return page
    from charset_normalizer import from_bytes

    sample = lines.rpartition(b"\n")[0] if len(lines) == _SAMPLE_BYTES else lines
    mostly_latin = 2 * sum(byte < 0x80 for word in words for byte in word) > sum(map(len, words))
    pages = _LATIN_PAGES if mostly_latin else _OTHER_SCRIPTS + _ASIAN_PAGES
    likely = [match.encoding for match in from_bytes(sample, cp_isolation=list(pages))]
    return next((page for page in [*likely, "cp1252"] if _decodes(data, page)), None)


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _is_western(word: str) -> bool:
    """Whether the word could be from a Western European language, or is a common sign."""
    for letters in _COMMON_SIGNS.split(word):
        accented = [letter for letter in letters if not letter.isascii()]
        latin = all(unicodedata.name(letter, "").startswith("LATIN") for letter in accented)
        capital_inside = any(not letter.isascii() and letter.isupper() for letter in letters[1:])
        if not latin or len(accented) > max(2, len(letters) // 2):
            return False
        if capital_inside and not letters.replace("ß", "").isupper():
            return False
    return True
