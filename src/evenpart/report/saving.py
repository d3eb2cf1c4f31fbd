"""The page and the picture as files to write. Both are written with or without a plan."""

from dataclasses import dataclass
from pathlib import Path

from evenpart.errors import InputError
from evenpart.writers.targets import Outcome, Target


@dataclass(frozen=True)
class PageTarget(Target):
    command: str

    def __post_init__(self) -> None:
        if self.path.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"The report is a web page. End the name {self.path} in .html.")

    def _write(self, result: Outcome, temporary: Path) -> None:
        from evenpart.report.page import report_page

        temporary.write_text(report_page(result, self.command), encoding="utf-8")


@dataclass(frozen=True)
class PictureTarget(Target):
    def __post_init__(self) -> None:
        if self.path.suffix.lower() not in (".png", ".svg", ".pdf"):
            raise InputError(f"Cannot plot to {self.path}. End its name in .png, .svg or .pdf.")

    def _write(self, result: Outcome, temporary: Path) -> list[str]:
        from evenpart.report.picture import save_picture

        return save_picture(result, temporary)
