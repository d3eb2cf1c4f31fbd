"""The command that opens a plan of a trade-off in the editor."""

import os
import shlex
from collections.abc import Sequence
from typing import NamedTuple

from evenpart.data.graph import Graph
from evenpart.model.answer import Answer
from evenpart.model.curve import Curve, findings_of
from evenpart.text.wording import plain
from evenpart.writers.targets import MapTarget, PlanTarget, Target


class Origin(NamedTuple):
    """What is known of the run that gave a curve."""

    words: list[str]  # FILE and the flags of the problem, without a limit on the first score
    targets: Sequence[Target] = ()

    def plans_file(self, graph: Graph) -> str | None:
        """An output in which the plans are sure to be called plan_1, plan_2 and so on."""
        has_clash = any(name.lower().startswith("plan_") for name in graph.columns)
        for target in self.targets:
            is_unfit = isinstance(target, MapTarget) and (target.dissolve or has_clash)
            if isinstance(target, PlanTarget) and not is_unfit:
                return str(target.path)
        return None


def guessed_origin(result: Answer, first: str) -> Origin:
    """Without a command line, what the result tells. Capitals stand for what it does not."""
    graph = result.graph
    words = [graph.source if os.path.isfile(graph.source) else "FILE"]
    words += ["--id", graph.id_column] if graph.id_column else []
    for limit in result.limits:
        ends = (limit.fixed_low * limit.weight.unit, limit.fixed_high * limit.weight.unit)
        words += ["--bound", f"{limit.weight.name}={'..'.join(map(plain, ends))}"]
    words += ["--parts", str(result.parts)]
    words += ["--start", "TODAY"] if result.repair in result.details else []
    for score in result.details:
        for flag, end in (("--at-most", score.cap), ("--at-least", score.floor)):
            if end is not None and score.name != first:
                words += [flag, f"{score.name}={plain(end)}"]
    return Origin(words)


def edit_command(curve: Curve, number: int, origin: Origin, plan: str) -> str:
    """Improve then betters the second score, and gives up nothing of the first."""
    first, second = findings_of(curve).axes
    words = ["evenpart", "edit", *origin.words, f"--open={plan}"]
    value = plain(curve[number - 1].scores[first.name])
    words += ["--at-least" if first.raised else "--at-most", f"{first.name}={value}"]
    for axis in (second, first):
        words += ["--maximize" if axis.raised else "--minimize", axis.name]
    # The editor names its saved work after the output, so each plan has work of its own.
    return shlex.join([*words, "-o", f"plan_{number}_edited.csv"])
