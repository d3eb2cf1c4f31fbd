"""What a call asks for beyond validity: ranked objectives and caps, on the instance they need."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from evenpart.errors import InputError
from evenpart.model.request import Request
from evenpart.objectives import EVEN_TOTALS, KINDS, ONLY_MEASURED, SHORT_BORDERS, STAYING_CLOSE
from evenpart.objectives.base import LOWERED, RAISED, Objective
from evenpart.problem.instance import Instance
from evenpart.problem.measure import Cap, EdgeSum
from evenpart.solver.instances import make_instance
from evenpart.solver.percentages import caps_as_numbers
from evenpart.text.spelling import CapSpecs, Names, Spelling, caps_in, names_in, spell_out


@dataclass(frozen=True)
class Goal:
    instance: Instance
    ranked: tuple[Objective, ...]
    caps: tuple[Cap, ...]
    limits: Mapping[str, int | float]  # the caps in the user's units, by signed name
    asked: tuple[Objective, ...]  # ranked or capped, once for each way that it goes
    borders: Objective  # this and the next are reported with every plan
    evenness: Objective
    closeness: Objective | None  # to the start, if there is one; it decides the parts' names
    tidying: tuple[Objective, ...]  # lowered for a short while, among plans that tie in all else
    notes: tuple[str, ...] = ()

    @property
    def reported(self) -> list[Objective]:
        """One for each score: the ranked one, if it goes both ways."""
        first = {each.spelt: each for each in reversed(self.asked)}
        return [each for each in self.asked if first[each.spelt] is each]

    @property
    def objectives(self) -> list[Objective]:
        """All that a search may be asked about."""
        return list(
            {each.name: each for each in (self.borders, *self.asked, *self.tidying)}.values()
        )


def make_goal(
    request: Request, minimize: Names = None, at_most: CapSpecs | None = None, tidy: bool = False
) -> Goal:
    """The names are signed, as `signed_ranks` and `signed_caps` give them."""
    ranks = names_in(minimize, "minimize")
    spelt = {name: _directed(name) for name in [*ranks, *(at_most or {})]}
    given = caps_in(at_most or {})
    spellings = [spelt[name] for name in dict.fromkeys([*ranks, *given])]
    needed = [
        w for each in spellings for w in KINDS[each.kind].totals_needed(each.argument, request)
    ]
    instance = make_instance(request, needed, _tells_parts_apart(request, spellings))
    asked = {name: KINDS[kind](name, argument, instance) for name, kind, argument in spellings}
    caps, notes = caps_as_numbers(request, given, asked)
    # A ranked cost of edges is the one reported, unless `edge_weight` names another.
    own_borders = (
        asked[each.name]
        for each in spellings[: len(ranks)]
        if KINDS[each.kind] is SHORT_BORDERS and not (each.argument and request.edge_weight)
    )
    borders = next(own_borders, None) or SHORT_BORDERS("the borders", "", instance)
    assert isinstance(borders, EdgeSum)
    problem = replace(instance.problem, edge_cost=borders.edge_cost)
    closeness = next((each for each in asked.values() if each.follows_start), None)
    if closeness is None and request.start is not None:
        closeness = STAYING_CLOSE("the repair", "", instance)
    ranked, tidying = [asked[name] for name in ranks], []
    is_repair = closeness is not None and not ranked
    if is_repair or (tidy and not any(each.settles_borders for each in ranked)):
        tidiers = (each.tidier(instance) for each in ranked or filter(None, [closeness]))
        tidying.append(next(filter(None, tidiers), borders))
    return Goal(
        replace(instance, problem=problem),
        tuple(ranked),
        tuple(Cap(asked[name], asked[name].limit_for(cap)) for name, cap in caps.items()),
        {name: int(cap) if cap.denominator == 1 else float(cap) for name, cap in caps.items()},
        tuple(asked.values()),
        borders,
        EVEN_TOTALS("the evenness", "", instance),
        closeness,
        tuple(tidying),
        notes,
    )


def usual_way(name: str) -> str:
    """The signed name under which a score is an objective."""
    return name if LOWERED in KINDS[spell_out(name, KINDS).kind].signs else f"-{name}"


def _directed(name: str) -> Spelling:
    spelt, sign = name.removeprefix("-"), RAISED if name.startswith("-") else LOWERED
    if spelt.partition(":")[0].strip().casefold() in ONLY_MEASURED:
        raise InputError(
            f"The score {spelt!r} is only measured, by check and compare. It cannot be minimized, "
            "maximized or given a limit."
        )
    spelling = spell_out(spelt, KINDS)
    if sign not in KINDS[spelling.kind].signs:
        way, uses = "lowered", "minimize or at_most (--minimize, --at-most)"
        if sign == LOWERED:
            way, uses = "raised", "maximize or at_least (--maximize, --at-least)"
        raise InputError(f"The score {spelt!r} can only be {way}. Use {uses}.")
    return spelling._replace(name=name)


def _tells_parts_apart(request: Request, spellings: list[Spelling]) -> bool:
    """Whether it matters which part is which, even where their rules are the same."""
    following = [each for each in spellings if KINDS[each.kind].follows_start]
    if request.start is None or request.own is not None:
        return request.start is not None and bool(following)
    if len({request.weight(each.argument).name for each in following}) < 2:
        return False
    if request.parts is None or request.parts < len(request.start.names):
        raise InputError(
            f"{following[0].name!r} and {following[-1].name!r} might each drop other parts of the "
            "start. Ask for one of them, or name the parts that stay."
        )
    return True
