"""Run several engines side by side, each with its share of the effort."""

from collections.abc import Callable
from dataclasses import dataclass

from evenpart.budget import TooLarge
from evenpart.engines.ledger import Engine


@dataclass
class Turn:
    stage: str  # what the progress display calls it
    engine: Engine
    share: float = 1.0
    wait: float = 0.0  # how far an engine of share 1 gets before this one starts
    spent: float = 0.0
    finishing: bool = False  # a proof is in sight, so a run that has stalled should wait for it

    @property
    def position(self) -> float:
        return self.wait + self.spent / self.share


def interleave(
    turns: list[Turn], done: Callable[[], bool], obstacles: list[str], tell: Callable[[str], None]
) -> Engine:
    """Always advance the engine that is furthest behind. This is itself an engine."""
    running = list(turns)
    try:
        while running and not done():
            turn = min(running, key=lambda turn: turn.position)
            tell(turn.stage)
            try:
                effort = next(turn.engine)
            except StopIteration:
                running.remove(turn)
                turn.finishing = False
            except TooLarge as obstacle:
                obstacles += {str(obstacle)} - set(obstacles)
                running.remove(turn)
                turn.finishing = False
            else:
                turn.spent += effort
                yield effort
    finally:
        for turn in turns:
            turn.engine = iter(())  # frees its tables now, not at the next garbage collection


def capped(engine: Engine, effort: float) -> Engine:
    for spent in engine:
        yield spent
        effort -= spent
        if effort <= 0:
            return
