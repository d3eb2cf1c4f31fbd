"""One pass over a circuit: fill its tables in slices, and read the answers off the root."""

from typing import NamedTuple

from evenpart.arrays import Indices
from evenpart.budget import Budget
from evenpart.engines.tables.boxes import WORK, new_boxes
from evenpart.engines.tables.circuit import Circuit
from evenpart.engines.tables.coarse import new_grid
from evenpart.engines.tables.fill import fill, new_combiner
from evenpart.engines.tables.store import DONE, PAUSED, STEP, Memory
from evenpart.engines.tables.trace import new_tracer, trace
from evenpart.engines.tables.windows import CUT, LEAST_CUT, OPEN, PARTS, Windows

# Rows combined between two looks at the clock: some tens of milliseconds.
SLICE = 500_000
_EFFORT_PER_ROW = 6


class Outcome(NamedTuple):
    """Every number of parts from `fewest` to `most` has a plan with at most this cut."""

    fewest: int
    most: int
    cut: int


def counts_of(outcomes: list[Outcome]) -> set[int]:
    return {parts for span in outcomes for parts in range(span.fewest, span.most + 1)}


class Pass:
    """With `divisions`, the tables are restricted to that grid, or relaxed if rows have sums."""

    def __init__(
        self, circuit: Circuit, windows: Windows, budget: Budget, divisions: int = 0
    ) -> None:
        self._circuit, self._windows, self._budget = circuit, windows, budget
        self._memory = Memory(budget, circuit)
        self._store = self._memory.new_store(circuit, windows.q)
        self._boxes = new_boxes(windows, int(circuit.steps.kept.max()), self._memory)
        self._combiner = new_combiner(circuit, windows, self._memory)
        self._grid = new_grid(windows, divisions, self._memory)
        self.finished = False

    @property
    def expected_effort(self) -> float:
        """Of the whole pass, if the steps to come are like those so far."""
        done = int(self._combiner.cursor[STEP]) / len(self._circuit.recipe)
        return _EFFORT_PER_ROW * int(self._boxes.counters[WORK]) / done

    def advance(self) -> float:
        """Do one slice, and return its effort."""
        self._budget.check_time()
        boxes, before = self._boxes, int(self._boxes.counters[WORK])
        arrays = self._store, boxes, self._grid, self._combiner
        state = fill(self._circuit, self._windows, *arrays, before + SLICE)
        self._memory.supply(state, self._store, boxes.zones, boxes.sketches, boxes.members)
        self.finished = state == DONE
        return _EFFORT_PER_ROW * (1000 + int(boxes.counters[WORK]) - before)

    def outcomes(self) -> list[Outcome]:
        """What the root holds, once the pass is finished."""
        windows, store = self._windows, self._store
        first = store.start[-1]
        rows = store.cells[first : first + store.rows[-1] * windows.head].reshape(-1, windows.head)
        found = []
        for row in rows.tolist():
            least, most = row[:LEAST_CUT]
            fewest = least if windows.tracks_least[PARTS] else -most
            most = -most if windows.tracks_most[PARTS] else least
            fewest, most = max(fewest, int(windows.low[PARTS])), min(most, int(windows.high[PARTS]))
            cut = row[LEAST_CUT] if windows.tracks_least[CUT] else OPEN
            if fewest <= most:
                found.append(Outcome(fewest, most, cut))
        return found

    def labels(self, parts: int, cut: int) -> Indices:
        """Those of a plan that an outcome promises. Relaxed tables promise none."""
        tracer = new_tracer(self._circuit, self._windows, parts, cut)
        while (state := trace(self._circuit, self._windows, self._store, tracer, SLICE)) == PAUSED:
            self._budget.check_time()
        if state != DONE:
            raise AssertionError("the tables promised a plan that they do not hold")
        return tracer.labels
