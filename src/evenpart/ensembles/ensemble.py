"""A sample as it is drawn, from whichever source suits the distribution and the graph."""

from collections.abc import Hashable, Mapping
from contextlib import closing
from dataclasses import replace

from evenpart.arrays import Floats
from evenpart.ensembles.diagnostics import Diagnostics
from evenpart.ensembles.sampling import Sampling
from evenpart.ensembles.sources import Batches, Source
from evenpart.errors import InputError, LimitReached
from evenpart.model.request import Request
from evenpart.problem.rules import Ties
from evenpart.solver.goal import Goal, make_goal
from evenpart.text.spelling import CapSpecs


class Ensemble:
    """Plans come in batches and are not kept, so memory does not grow with their number."""

    def __init__(self, request: Request, caps: CapSpecs | None, sampling: Sampling) -> None:
        self.request, self.sampling, self.budget = request, sampling, sampling.budget()
        if request.parts is None and not sampling.uniform:
            raise InputError(
                f"The distribution {sampling.distribution!r} needs a number of parts (--parts)."
            )
        self.goal, self._caps = make_goal(request, None, caps), caps
        self.drawn, self.stopped_by = 0, ""
        self._source = self._choose_source()

    @property
    def names(self) -> list[Hashable]:
        """Those that the user has given to parts."""
        own, start = self.request.own, self.request.start
        given = (*(own.names if own else ()), *(start.names if start else ()))
        return [name for name in given if name is not None]

    def batches(self) -> Batches:
        """Every plan has passed the checker. May raise `NoValidPlan`, or `LimitReached`."""
        try:
            with closing(self._source.batches()) as batches:
                for plans in batches:
                    self.drawn += len(plans)
                    self.sampling.tell("Drawing", self.drawn)
                    yield plans
        except LimitReached as limit:
            self.stopped_by = str(limit)
            raise self.cut_short(limit) from None

    def shortfall(self, size: int) -> str:
        return f"Only {size:,} of {self.sampling.size:,} plans were drawn"

    def cut_short(self, limit: LimitReached) -> LimitReached:
        if self.drawn == 0 and not self.sampling.uniform:
            return LimitReached(f"No plan was drawn: {limit}.")
        done = f"{self.drawn:,} of {self.sampling.size:,} plans"
        return LimitReached(f"The sample was not drawn: {limit}, after {done}.")

    def diagnostics(self, size: int, figures: Mapping[str, Floats] | None = None) -> Diagnostics:
        """Of the first `size` plans. `figures` are more to judge, with a value for each plan."""
        found, start = self._source.diagnostics(size, figures or {}), self.request.start
        return replace(found, notes=found.notes + (start.notes if start else ()) + self.goal.notes)

    def _choose_source(self) -> Source:
        from evenpart.ensembles.exact import UniformSource, listed_source

        goal, sampling, budget = self.goal, self.sampling, self.budget
        if sampling.uniform:
            return UniformSource(goal, sampling, budget)
        from evenpart.ensembles.chained import ChainSource

        if sampling.distribution == "recom":
            return ChainSource(goal, goal, sampling, budget)
        on_units = self._on_units()
        listed = listed_source(goal, on_units, sampling, budget)
        return listed or ChainSource(goal, on_units, sampling, budget)

    def _on_units(self) -> Goal:
        """To merge a group into one vertex would change the numbers of spanning trees."""
        if (groups := self.request.groups) is None or not groups.names:
            return self.goal
        goal = make_goal(self.request.without_groups(), None, self._caps)
        return replace(goal, instance=goal.instance.with_rule(Ties(groups.code)))
