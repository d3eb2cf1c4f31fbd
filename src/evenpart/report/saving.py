"""The page and the picture as files to write. Both are written with or without a plan."""

from dataclasses import dataclass
from pathlib import Path

from evenpart.errors import InputError
from evenpart.model.curve import Curve
from evenpart.report.tradeoff.opening import Origin
from evenpart.writers.targets import Outcome, Target


@dataclass(frozen=True)
class PageTarget(Target):
    command: str
    origin: Origin | None = None  # of a trade-off

    def __post_init__(self) -> None:
        if self.path.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"The report is a web page. End the name {self.path} in .html.")

    def _write(self, result: Outcome, temporary: Path) -> None:
        if isinstance(result, Curve):
            from evenpart.report.tradeoff.page import tradeoff_page

            page = tradeoff_page(result, self.command, self.origin)
        else:
            from evenpart.report.page import report_page

            page = report_page(result, self.command)
        temporary.write_text(page, encoding="utf-8")


@dataclass(frozen=True)
class PictureTarget(Target):
    def __post_init__(self) -> None:
        if self.path.suffix.lower() not in (".png", ".svg", ".pdf"):
            raise InputError(f"Cannot plot to {self.path}. End its name in .png, .svg or .pdf.")

    def _write(self, result: Outcome, temporary: Path) -> list[str]:
        from evenpart.report.picture import save_picture

        return save_picture(result, temporary)
