"""The cases of `ruled_cases`, with bounds and scores on ratios."""

from dataclasses import replace
from fractions import Fraction

from ruled_cases import RuledCase, more_rules, ruled_case

import evenpart

COUNTS = [
    f"{sign}{name}"
    for sign in ("", "-")
    for name in (
        "majority:yes/yes+no", "majority:yes/all@25%", "competitive:yes/yes+no@10%",
        "competitive:yes/all", "competitive:yes/yes+no@0%",
    )
]  # fmt: skip
LINEAR = [*COUNTS, "cut", "spread", "change", "splits:county"]
OBJECTIVES = [*LINEAR, "dissimilarity:yes/all", "dissimilarity:yes/all", "shape", "distance"]
_ENDS = [Fraction(1, 4), Fraction(1, 3), Fraction(2, 5), Fraction(1, 2), Fraction(3, 5)]


class ShareCase(RuledCase):
    """`ratios` has the common bounds on ratios, and `own_ratios` those of parts, by name."""

    @property
    def asked(self):
        """The bounds and the parts, as a call takes them."""
        parts = self.parts
        if isinstance(parts, list):
            own = ((part.bounds or {}) | self.own_ratios.get(part.name, {}) for part in parts)
            parts = [replace(p, bounds=each or None) for p, each in zip(parts, own, strict=True)]
        return self.bounds | self.ratios, parts

    def sums(self, ratio, units):
        sides = (side.split("+") for side in ratio.split("/"))
        return [sum(self.columns[name][v] for name in side for v in units) for side in sides]

    def meets(self, bounds, units):
        for ratio, (low, high) in bounds.items():
            a, b = self.sums(ratio, units)
            if a < (low or 0) * b or (high is not None and a > high * b):
                return False
        return True

    def meets_rules(self, plan):
        common = {} if isinstance(self.parts, list) else self.ratios
        return super().meets_rules(plan) and all(self.meets(common, units) for units in plan)

    def _meets_own_rules(self, plan):
        return super()._meets_own_rules(plan) and all(
            self.meets(self.ratios | self.own_ratios.get(name, {}), units)
            for name, units in plan.items()
        )

    def score(self, name, plan):
        kind, _, argument = name.partition(":")
        if kind not in ("majority", "competitive", "dissimilarity"):
            return super().score(name, plan)
        ratio, _, level = argument.partition("@")
        pairs = [self.sums(ratio, units) for units in plan.values()]
        if kind == "majority":
            return sum(100 * a > int(level[:-1] or 50) * b for a, b in pairs)
        if kind == "competitive":
            return sum(
                b > 0 and abs(100 * a - 50 * b) <= int(level[:-1] or 5) * b for a, b in pairs
            )
        top, bottom = self.sums(ratio, range(self.n))
        return float(
            sum(abs(Fraction(a, top) - Fraction(b - a, bottom - top)) for a, b in pairs) / 2
        )


def share_case(seed, objectives=OBJECTIVES):
    return ruled_case(seed, objectives, vary=_with_ratios)


def _with_ratios(case, rng):
    """Small multiples of one number tie at the levels; a last digit may then break the tie."""
    if rng.random() < 0.2:
        more_rules(case, rng)
    case.__class__ = ShareCase
    base, blur = rng.choice([(1, 0), (1, 0), (10**12 // 4, 0), (10**12 // 4, 1)])
    empty = [v > 0 and rng.random() < 0.25 for v in range(case.n)]
    for name in ("yes", "no", "other"):
        case.columns[name] = [
            0 if empty[v] else base * rng.randint(v == 0, 3) + rng.randint(0, blur)
            for v in range(case.n)
        ]
    sides = (case.columns[name] for name in ("yes", "no", "other"))
    case.columns["all"] = list(map(sum, zip(*sides, strict=True)))

    def bound():
        low, high = sorted(rng.choices(_ENDS, k=2))
        tiny = Fraction(rng.choice([0, 0, 1]), 10**15)  # so that products pass 2^63
        ends = rng.choice([(low + tiny, None), (None, high + tiny), (low - tiny, high + _ENDS[0])])
        return {rng.choice(["yes/yes+no", "yes/all"]): ends}

    case.ratios = bound() if rng.random() < 0.4 else {}
    parts = case.parts if isinstance(case.parts, list) else []
    case.own_ratios = {part.name: bound() for part in parts if rng.random() < 0.3}
    if (
        parts
        and case.keep_together
        and sum(len(part.holds) + (part.centre is not None) for part in parts) > 1
    ):
        case.keep_together = None  # its clash with holds is an error
    if parts and rng.random() < 0.4:  # parts that differ in nothing but their ratios
        case.parts = [evenpart.Part(part.name) for part in parts]
