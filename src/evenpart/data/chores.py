"""Long work outside the solver, such as reading a map. The command's live line looks here."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

Step = TypeVar("Step")


class _Chore:
    text = ""  # such as "Finding borders: 40%", while one is under way

    def through(self, name: str, steps: Sequence[Step]) -> Iterator[Step]:
        """The steps, which are about equally long. A single one is not worth showing."""
        try:
            for done, step in enumerate(steps):
                if len(steps) > 1:
                    self.text = f"{name}: {done / len(steps):.0%}"
                yield step
        finally:
            self.text = ""


CHORE = _Chore()
