"""Small random problems with every kind of rule and objective, solved by plain enumeration."""

import math
import random
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations, permutations

from brute_force import Case

import evenpart

OBJECTIVES = [
    "cut", "cut:length", "spread", "spread:b", "change", "change:b", "splits:county",
    "distance", "distance:@count", "inertia:b", "shape", "variance:x,b2",
]  # fmt: skip
FURTHER = ["deviation", "deviation:b", "radius", "-polsby_popper"]
LINEAR = [name for name in OBJECTIVES if name.startswith(("cut", "spread", "change", "splits"))]


@dataclass
class RuledCase:
    n: int
    edges: list
    columns: dict
    edge_columns: dict
    bounds: dict
    parts: object  # a number, "min", "max", or a list of evenpart.Part
    start: dict | None = None
    keep_together: str | list | None = None
    within: str | None = None
    keep_apart: str | None = None
    minimize: list = field(default_factory=list)  # a leading "-" raises a score
    at_most: dict = field(default_factory=dict)
    at_least: dict = field(default_factory=dict)

    @cached_property
    def graph(self):
        return evenpart.Graph.from_edges(self.edges, self.columns, edge_weights=self.edge_columns)

    @property
    def rules(self):
        return {name: getattr(self, name) for name in ("keep_together", "within", "keep_apart")}

    @property
    def asked(self):
        """The bounds and the parts, as a call takes them."""
        return self.bounds, self.parts

    def solve(self, call=evenpart.solve, **options):
        asked = {name: getattr(self, name) for name in ("minimize", "at_most", "at_least", "start")}
        return call(self.graph, *self.asked, **self.rules | asked | options)

    @cached_property
    def plans(self):
        """Each valid plan, caps aside, as a dict from name to set of units."""
        own = isinstance(self.parts, list)
        common = {"a": (0, None)} if own else self.bounds
        found = []
        for plan in Case(self.n, self.edges, self.columns, common, []).plans:
            if self.meets_rules(plan) and self.parts in ("min", "max", len(plan)):
                found += self._namings(list(plan))
            elif self.meets_rules(plan) and own and len(plan) == len(self.parts):
                named = (
                    {p.name: s for p, s in zip(self.parts, o, strict=True)}
                    for o in permutations(plan)
                )
                found += filter(self._meets_own_rules, named)
        return found

    def meets_rules(self, plan):
        together = self.keep_together or []
        together = [together] if isinstance(together, str) else together
        for a, b in combinations(range(self.n), 2):
            share = any(a in part and b in part for part in plan)
            for column, values in self.columns.items():
                if values[a] == "" or values[b] == "":
                    continue
                if column in together and values[a] == values[b] and not share:
                    return False
                if share and column == self.within and values[a] != values[b]:
                    return False
                if share and column == self.keep_apart:
                    return False
        return True

    def _namings(self, sets):
        if not any(name.startswith("change") for name in (*self.minimize, *self.at_most)):
            return [dict(enumerate(sets))]
        names = sorted(set(self.start.values()))
        names += [f"new {k}" for k in range(len(sets) - len(names))]
        return [dict(zip(order, sets, strict=True)) for order in permutations(names, len(sets))]

    def _meets_own_rules(self, plan):
        shares = sum(Fraction(part.share) for part in self.parts)
        for part in self.parts:
            if not {*part.holds, part.centre} - {None} <= plan[part.name]:
                return False
            for name, bound in (self.bounds | (part.bounds or {})).items():
                if isinstance(bound, str):
                    ideal = sum(self.columns[name]) * Fraction(part.share) / shares
                    bound = [ideal * (1 + sign * Fraction(bound[:-1]) / 100) for sign in (-1, 1)]
                total = sum(self.columns[name][v] for v in plan[part.name])
                if total < (bound[0] or 0) or (bound[1] is not None and total > bound[1]):
                    return False
        return True

    def score(self, name, plan):
        if name.startswith("-"):
            return -self.score(name[1:], plan)
        kind, _, argument = name.partition(":")
        home = {v: part for part, units in plan.items() for v in units}
        cut = [at for at, (a, b) in enumerate(self.edges) if home[a] != home[b]]
        weight = [1] * self.n if argument == "@count" else self.columns.get(argument or "a")
        rules = {part.name: part for part in self.parts} if isinstance(self.parts, list) else {}
        if kind == "cut":
            return sum(self.edge_columns[argument][at] if argument else 1 for at in cut)
        if kind == "spread":
            shares = {part: Fraction(rules[part].share if rules else 1) for part in plan}
            totals = [sum(weight[v] for v in plan[part]) / shares[part] for part in plan]
            return max(totals) - min(totals)
        if kind == "deviation":
            shares = {part: Fraction(rules[part].share if rules else 1) for part in plan}
            ideals = {part: sum(weight) * shares[part] / sum(shares.values()) for part in plan}
            return max(abs(sum(weight[v] for v in plan[part]) - ideals[part]) for part in plan)
        if kind == "change":
            return sum(weight[v] for v in home if self.start.get(v) != home[v])
        if kind == "splits":
            return len({(weight[v], home[v]) for v in home if weight[v]}) - len(set(weight) - {""})
        if kind == "shape":
            return sum(self._shape(units, cut) for units in plan.values()) / len(plan)
        if kind == "polsby_popper":
            return sum(1 / self._shape(units, cut) for units in plan.values()) / len(plan)
        if kind == "variance":
            within = [
                sum(_squares(self.columns[c], s) for s in plan.values())
                / _squares(self.columns[c], home)
                for c in argument.split(",")
            ]
            return sum(within) / len(within)
        ways = [self._ways(units, rules.get(part)) for part, units in plan.items()]
        if kind == "radius":
            return max(min(max(way.values()) for way in each) for each in ways)
        power = 1 + (kind == "inertia")
        return sum(
            min(sum(weight[v] * way[v] ** power for v in way) for way in each) for each in ways
        )

    def _ways(self, units, part):
        """For each centre that the part may have, how far its units are from it."""
        if part and part.travel:
            return [{v: float(self.columns[part.travel][v]) for v in units}]
        points = list(zip(self.columns["x"], self.columns["y"], strict=True))
        centres = [part.centre] if part and part.centre is not None else units
        return [{v: math.dist(points[v], points[c]) for v in units} for c in centres]

    def _shape(self, units, cut):
        shared = sum(
            self.edge_columns["shared_perim"][at] for at in cut if set(self.edges[at]) & units
        )
        outline = shared + sum(self.columns["boundary_perim"][v] for v in units)
        return outline**2 / (4 * math.pi * sum(self.columns["area"][v] for v in units))

    def ranked(self, plan):
        sign = {"min": 1, "max": -1}.get(str(self.parts), 0)
        return [sign * len(plan), *(self.score(name, plan) for name in self.minimize)]

    def within_caps(self, plan):
        caps = self.at_most | {f"-{name}": -floor for name, floor in self.at_least.items()}
        return all(at_most(self.score(name, plan), cap) for name, cap in caps.items())


def _squares(values, units):
    mean = sum(values[v] for v in units) / len(units)
    return sum((values[v] - mean) ** 2 for v in units)


def at_most(a, b):
    exact = isinstance(a, int | Fraction) and isinstance(b, int | Fraction)
    return a <= b if exact else a <= b + 1e-13 * abs(b) + 1e-13


def ruled_case(seed, objectives=OBJECTIVES, largest=8, vary=None):
    """The objectives may be signed. `vary` may change the case before they are drawn."""
    rng = random.Random(seed)
    n = rng.randint(4, largest)
    edges = {(rng.randrange(v), v) for v in range(1, n) if rng.random() < 0.97}
    edges = sorted(edges | {pair for pair in combinations(range(n), 2) if rng.random() < 0.3})

    def draw(choices):
        return [rng.choice(choices) for _ in range(n)]

    def weights(count):
        top = rng.choice([3, 40, 10**6, 10**12])
        return [0 if rng.random() < 0.12 else rng.randint(top // 4, top) for _ in range(count)]

    columns = {
        "a": weights(n), "b": weights(n), "b2": [-1, *draw([0, 1.5, 7])[1:]],
        "x": [9, *draw(range(4))[1:]], "y": [rng.choice([0, rng.random()]) for _ in range(n)],
        "county": ["A", *draw(["A", "B", "C", ""])[1:]], "town": draw(["T", "U", "", "", "", ""]),
        "area": draw([1, 2.5, 4]), "boundary_perim": draw([0, 1, 3]),
    }  # fmt: skip
    edge_columns = {
        "length": weights(len(edges)),
        "shared_perim": [rng.randint(0, 4) / 2 for _ in edges],
    }
    count, slack = rng.randint(2, 3), rng.choice([0.3, 0.6, 0.9])
    mean = sum(columns["a"]) // count
    bounds = {"a": (int(mean * (1 - slack)), int(mean * (1 + slack)))}
    parts = rng.choice([count, count, "min", "max", None, None, None])
    if parts is None:
        bounds, parts = {"a": f"{round(100 * slack)}%"}, _random_parts(rng, columns, count)
    case = RuledCase(n, edges, columns, edge_columns, bounds, parts)
    case.keep_together = rng.choice(["town", None])
    if vary is not None:
        vary(case, rng)
    asked = rng.sample(objectives, min(len(objectives), rng.randint(0, 3)))
    asked = [name for name in asked if name != "change:b" or "change" not in asked]
    if rng.random() < 0.3 or any(name.startswith("change") for name in asked):
        names = [f"P{k}" for k in range(max(1, count + rng.choice([0, 0, -1, 1])))]
        case.start = {v: rng.choice(names) for v in range(n) if v == 0 or rng.random() < 0.9}
    case.minimize = asked
    for name in asked if case.plans else ():
        if rng.random() < 0.35:
            value = abs(case.score(name, rng.choice(case.plans)))
            if name.startswith("-"):
                higher = value * 1.1 if isinstance(value, float) else value + 1
                case.at_least[name[1:]] = rng.choice([value, value, higher])
            else:
                case.at_most[name] = rng.choice([value, value, value * 9 // 10])
    limited = [*case.at_most, *(f"-{name}" for name in case.at_least)]
    ranks = [name for name in asked if name not in limited or rng.random() < 0.3]
    case.minimize = [name for name in ranks if f"-{name}" not in ranks]
    return case


def more_rules(case, rng):
    """Regions that mostly follow the numbering, as the edges do, so that plans remain."""
    edge, blank = rng.randrange(1, case.n), rng.choice([0, 0, 0.4])
    case.columns["senate"] = [
        "" if rng.random() < blank else "NS"[v >= edge] for v in range(case.n)
    ]
    case.columns["member"] = [rng.choice(["Ann", "Bo", "", "", "", "", ""]) for _ in range(case.n)]
    case.columns["school"] = [rng.choice(["S", *[""] * 4]) for _ in range(case.n)]
    case.within, case.keep_apart = rng.choice(["senate", None]), rng.choice(["member", None])
    case.keep_together = rng.choice([None, None, "town", ["town", "school"]])


def with_travel(case, rng):
    """Any of the other variations, then outlines that every part has, and perhaps travel."""
    rng.choice([more_rules, near_ties, lambda *_: None])(case, rng)
    case.columns["boundary_perim"] = [each + 0.5 for each in case.columns["boundary_perim"]]
    if isinstance(case.parts, list) and rng.random() < 0.6:
        for part in case.parts:
            case.columns[part.name] = [rng.choice([0, 2, 9 * rng.random()]) for _ in range(case.n)]
        case.parts = [
            replace(part, travel=part.name) if part.centre is None or rng.random() < 0.6 else part
            for part in case.parts
        ]


def near_ties(case, rng):
    """Weights that differ in their last digit, on few distinct positions."""
    more_rules(case, rng)
    base = rng.choice([10**9, 10**12])
    for name in "ab":
        case.columns[name] = [base + rng.randrange(10) for _ in range(case.n)]
    case.columns["x"], case.columns["y"] = zip(*(divmod(v, 3) for v in range(case.n)), strict=True)
    if not isinstance(case.parts, list):
        case.bounds = {"a": (base, 4 * base + 40)}


def _random_parts(rng, columns, count):
    free, parts = rng.sample(range(len(columns["a"])), len(columns["a"])), []
    for k in range(count):
        holds = [free.pop() for _ in range(rng.choice([0, 0, 1, 2])) if free]
        own = {"b": (None, sum(columns["b"]) * 2 // 3)} if rng.random() < 0.25 else None
        centre = holds.pop() if holds and rng.random() < 0.5 else None
        share = rng.choice([1, 1, 2, 1.5])
        parts.append(evenpart.Part(f"P{k}", share=share, bounds=own, holds=holds, centre=centre))
    return parts


def assert_true_claims(case, result):
    """Whatever the result says holds. Returns whether any plan exists."""
    plans = list(filter(case.within_caps, case.plans))
    if result.assignment is None:
        assert not (plans and result.status == "infeasible"), result.reason
        return bool(plans)
    plan = {
        name: {v for v in range(case.n) if result.assignment[v] == k}
        for k, name in result.names.items()
    }
    assert any(sorted(map(sorted, plan.values())) == sorted(map(sorted, p.values())) for p in plans)
    assert not isinstance(case.parts, list) or plan in plans
    assert case.within_caps(plan)
    for name in (*(name.lstrip("-") for name in case.minimize), *case.at_most, *case.at_least):
        assert math.isclose(
            result.scores[name], case.score(name, plan), rel_tol=1e-9, abs_tol=1e-12
        )
    rivals, ours = [case.ranked(other) for other in plans], case.ranked(plan)
    for rank, name in enumerate(["parts", *case.minimize] if result.objective else ()):
        least = min(rival[rank] for rival in rivals)
        if name.lstrip("-") == result.objective:
            is_raised = name.startswith("-") or (case.parts == "max" and rank == 0)
            bound = -result.bound if is_raised else result.bound
            assert at_most(bound, least), result.reason
            if result.status != "optimal":
                break
        assert at_most(ours[rank], least + 1e-6 * abs(least) if isinstance(least, float) else least)
        rivals = [rival for rival in rivals if at_most(rival[rank], ours[rank])]
    return True


def solved(case, **options):
    """None if the rules contradict each other, which they may do only where there is no plan."""
    try:
        return case.solve(threads=1, **options)
    except evenpart.InputError as fault:
        if "is kept together" not in str(fault) or case.plans:
            raise
        return None


def assert_proved(case, **options):
    if (result := solved(case, **options)) is not None:
        asks = case.minimize or isinstance(case.parts, str)
        exists = assert_true_claims(case, result)
        assert result.status == (("optimal" if asks else "feasible") if exists else "infeasible")
