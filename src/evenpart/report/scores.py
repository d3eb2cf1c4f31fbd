"""What every display says about the scores of a plan. No objective is known here by name."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from evenpart.model.answer import Answer, Breakdown, Explanation
from evenpart.report.amounts import brief, lined_up
from evenpart.report.changes import changes_of
from evenpart.report.printable import printable

BOUND_IN_WORDS = (
    "No plan with this many parts does better than a bound without being worse in a score "
    "ranked higher."
)


@dataclass(frozen=True)
class ScoreRow:
    name: str
    meaning: str
    value: str
    bound: str  # empty if there is none, as are `cap` and `floor`
    cap: str
    proved: bool
    floor: str
    side: str  # of the bound, as words before it. It goes without saying if all are lowered.

    @property
    def in_brief(self) -> str:
        """`splits:county 13 (bound 3, cap 15)`."""
        claim = "proved best" if self.proved else self.bound and f"bound {self.side}{self.bound}"
        limits = self.floor and f"floor {self.floor}", self.cap and f"cap {self.cap}"
        aside = ", ".join(filter(None, [claim, *limits]))
        return f"{self.name} {self.value}" + (aside and f" ({aside})")


@dataclass(frozen=True)
class Account:
    """What a score has to tell beyond its value."""

    sentence: str
    excerpt: Breakdown | None  # its first rows
    omission: str


def score_rows(result: Answer) -> list[ScoreRow]:
    any_raised = any(score.raised for score in result.details)
    sides = ("at least ", "at most ") if any_raised else ("", "")
    return [
        ScoreRow(
            printable(score.name),
            printable(score.explanation.meaning),
            brief(score.value),
            "" if score.bound is None else brief(score.bound),
            "" if score.cap is None else brief(score.cap),
            score.proved,
            "" if score.floor is None else brief(score.floor),
            "" if score.bound is None else sides[score.raised],
        )
        for score in result.details
    ]


def explanations(result: Answer) -> list[Explanation]:
    """Those of the scores, and of what moved since the start even if that is no score."""
    scores = dict.fromkeys([*result.details, result.repair])
    return [score.explanation for score in scores if score is not None]


def accounts(result: Answer, most_rows: int) -> list[Account]:
    changes, told = changes_of(result), []
    for each in explanations(result):
        sentence = printable(each.sentence)
        if changes and result.repair and each is result.repair.explanation:
            sentence = f"{sentence} {changes.sentence}".strip()
        count = len(each.breakdown.rows) if each.breakdown else 0
        omission = f"The first {most_rows:,} of {count:,} rows." if count > most_rows else ""
        if sentence or each.breakdown:
            excerpt = each.breakdown and _excerpt(each.breakdown, most_rows)
            told.append(Account(sentence, excerpt, omission))
    return told


def _figures(texts: Sequence[str]) -> list[str]:
    """A breakdown's numbers are exact, which may take more decimals than anyone reads."""
    try:
        return lined_up([Fraction(text.replace(",", "")) for text in texts], 5)
    except ValueError:
        return list(map(printable, texts))


def _excerpt(breakdown: Breakdown, most: int) -> Breakdown:
    columns = [
        _figures(column) if at in breakdown.numeric else list(map(printable, column))
        for at, column in enumerate(zip(*breakdown.rows[:most], strict=True))
    ]
    title, *header = map(printable, (breakdown.title, *breakdown.header))
    return Breakdown(title, tuple(header), list(zip(*columns, strict=True)), breakdown.numeric)
