"""Paint a plan in the browser, with the solver to keep it valid."""

from __future__ import annotations

import argparse
import os
import shlex
import threading
import webbrowser
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from evenpart.cli import options as shared
from evenpart.cli import solve, terminal
from evenpart.cli.exit_code import ExitCode
from evenpart.cli.flags import (
    PROBLEM,
    RULES,
    SCORES,
    Group,
    Typed,
    path,
    typed_flags,
    whole_number,
    words_of,
)
from evenpart.cli.problem import bounds_of, column_rules
from evenpart.cli.progress import live_progress
from evenpart.cli.rules import rules_of
from evenpart.errors import InputError
from evenpart.report.printable import printable

if TYPE_CHECKING:
    from evenpart.data.graph import Graph
    from evenpart.editor.question import Settings
    from evenpart.editor.work import Flags
    from evenpart.model.start import Start
    from evenpart.result import Result

# The page may set the flags of `solve` whose values are of these kinds, as none of them is a path.
_PLAIN_VALUES = ("COLUMN", "COLUMN=BOUND", "NAME", "NAME=CAP", "NAME=FLOOR")
_LINKING = "--connect-islands"  # it has no value, so the page gives it "yes"
_SHOWN_ONLY = ("--score", "--share")
_OWN_FLAGS = ("--open", "--port", "--no-browser", "--tiles", "--overlay")
_USUAL_PARTS, _USUAL_TOLERANCE, _USUAL_AIM = 4, "5%", "cut"


def declare(parser: argparse.ArgumentParser) -> None:
    solve.declare(parser)
    parser.usage = "%(prog)s FILE [options]"
    editor, scores = Group(parser, "the editor"), Group(parser, SCORES)
    editor.add("--open FILE[:COLUMN]", "the plan to begin with, such as one of `tradeoff`")
    editor.add("--port N", "default: a free one", type=whole_number, default=0)
    editor.add("--no-browser", "only print the page's address")
    editor.add_many("--overlay FILE", "a layer to draw on top, such as roads or schools", type=path)
    editor.add("--tiles URL", "a background, as in https://example.org/{z}/{x}/{y}.png")
    scores.add_many("--score NAME", "a score to show")
    scores.add_many("--share A/B", "a ratio to show")


def run(options: argparse.Namespace) -> ExitCode:
    from evenpart.editor.calls import Calls
    from evenpart.editor.desk import Desk
    from evenpart.editor.drawing import Drawing
    from evenpart.editor.journal import Journal
    from evenpart.editor.question import Question
    from evenpart.editor.server import Site, listen
    from evenpart.editor.work import open_work
    from evenpart.writers.files import check_paths
    from evenpart.writers.record import record_of

    def on_save(result: Result) -> None:
        if options.json:
            terminal.show_json(record_of(result))

    outputs = [target.path for target in solve.targets_of(options)]
    edits = Path(f"{options.output[0] if options.output else Path(options.file).name}.edits")
    with listen(options.port) as listener:
        graph = shared.read_graph(options)
        check_paths([*outputs, edits], [*shared.input_paths(options), *(options.overlay or ())])
        opened = _opened(options.open, graph, outputs) if options.open else None
        in_use = len(opened.names) if opened else 0
        line = _CommandLine(options, graph, in_use or min(_USUAL_PARTS, len(graph)))
        with live_progress("Drawing"):
            drawing = Drawing(graph, options.overlay or (), options.tiles)
        first = Question(line.settle(line.flags), in_use)  # wrong flags touch no saved work
        with closing(Journal(edits)) as journal:
            work, news = open_work(journal, graph)
            desk, is_new = Desk(graph, work, line.settle), work.given is None
            news = f"{news} {desk.begin(first, opened)}".strip()
            description = drawing.description | {
                "greeting": news,
                "is_guessed": is_new and line.is_guessed,
                "flags": line.choosable,
                "start_file": "" if "--start" in dict(line.flags) else options.start,
                "outputs": ", ".join(map(str, outputs)),
            }
            title, port = printable(Path(options.file).name), listener.getsockname()[1]
            site = Site(port, title, len(graph), drawing, Calls(desk, description, on_save))
            with suppress(KeyboardInterrupt):
                terminal.show(site.address)
                terminal.tell_notes(filter(None, [news]))
                terminal.tell(f"Each edit is kept in {edits}. Ctrl-C ends the editor.")
                if not options.no_browser:
                    threading.Thread(
                        target=webbrowser.open, args=[site.entrance], daemon=True
                    ).start()
                site.serve(listener)
            desk.stop(wait=True)  # so that Improve keeps its best plan
    return ExitCode.SUCCESS


def _opened(given: str, graph: Graph, outputs: list[Path]) -> Start:
    """The plan of --open. A colon may also be part of the file's name."""
    from evenpart.model.start import start_from
    from evenpart.readers.part_columns import NoSuchColumn
    from evenpart.readers.plans import read_plan
    from evenpart.readers.plans.entries import Use
    from evenpart.writers.files import check_paths

    file, _, column = given.rpartition(":")
    if not file or os.path.exists(path(given)):
        file, column = given, ""
    check_paths(outputs, [path(file)])
    try:
        plan = read_plan(path(file), graph, part_column=column or None, use=Use.START)
    except NoSuchColumn as fault:
        raise InputError(str(fault).replace("--part-column ", f"--open {file}:")) from None
    terminal.tell_notes(plan.notes)
    return start_from(graph, plan)


class _CommandLine:
    """The words that stay as they were typed, and the flags that the page may replace."""

    def __init__(self, options: argparse.Namespace, graph: Graph, usual_parts: int) -> None:
        self._graph, self._parser, self._usual_parts = graph, options.parser, usual_parts
        self._graphs = {options.connect_islands: graph}
        self.choosable = _choosable(options.parser)
        chosen, fixed = [], []
        for flag, value in typed_flags(options):
            if value is not None and self._may_choose(flag, value):
                chosen.append((flag, value))
            elif flag not in _OWN_FLAGS:
                fixed.append((flag, value))
        self._fixed = words_of(fixed)
        self.flags: Flags = tuple(chosen)
        self.is_guessed = any(flag != "--minimize" for flag, _ in self._guesses(options))

    def _may_choose(self, flag: str, value: str) -> bool:
        if flag == _LINKING:
            return value == "yes"
        if flag == "--parts":
            return value.isdecimal() or value in ("min", "max")
        return value in self._graph.columns if flag == "--start" else flag in self.choosable

    def _guesses(self, options: argparse.Namespace) -> Flags:
        """What `solve` would miss."""
        from evenpart.editor.columns import Columns

        guesses = []
        if not options.bound and not isinstance(options.parts, Path):
            guesses.append(
                ("--bound", f"{Columns(self._graph).likely_weight()}={_USUAL_TOLERANCE}")
            )
        if solve.lacks_parts(options):
            guesses.append(("--parts", str(self._usual_parts)))
        return (*guesses, *([] if options.minimize else [("--minimize", _USUAL_AIM)]))

    def _graph_for(self, options: argparse.Namespace) -> Graph:
        if options.connect_islands not in self._graphs:
            if (graph := shared.read_graph(options)).ids != self._graph.ids:
                raise InputError(f"{graph.source} has changed. Start the editor again.")
            self._graphs[options.connect_islands] = graph
        return self._graphs[options.connect_islands]

    def settle(self, flags: Flags) -> Settings:
        from evenpart.editor.question import Settings

        for flag, value in flags:
            if not self._may_choose(flag, value):
                raise InputError(
                    f"The page cannot set {flag} to {value!r}. It takes a number of parts and "
                    "columns of the map; files are given on the command line."
                )
        flags += self._guesses(self._parser.parse_args(self._fixed + _words(flags)))
        options = self._parser.parse_args(self._fixed + _words(flags))
        solving = _words(pair for pair in flags if pair[0] not in _SHOWN_ONLY)
        command = shlex.join(["evenpart", "solve", *self._fixed, *solving])
        options.command_line = shlex.join(["evenpart", "edit", *self._fixed, *_words(flags)])
        graph = self._graph_for(options)
        bounds, rules = bounds_of(options), rules_of(options, graph)
        targets = solve.targets_of(options)
        solve.check_targets(targets, graph, bounds, rules)
        return Settings(
            graph,
            flags,
            command,
            bounds,
            rules.parts,
            rules.start,
            options.start,
            column_rules(options),
            rules.limits,
            solve.settings_of(options),
            options.score or (),
            options.share or (),
            targets,
        )


def _choosable(parser: argparse.ArgumentParser) -> dict[str, tuple[object, str]]:
    """Each with the form of its value, and its help."""
    problem = (each for title in (PROBLEM, RULES, SCORES) for each in Group(parser, title))
    plain = [each for each in problem if each.metavar in _PLAIN_VALUES]
    named = ("--parts", "--start", "--time-limit", _LINKING, *_SHOWN_ONLY)
    return {
        flag: (each.metavar or "yes", (each.help or "").replace("%%", "%"))
        for flag, each in parser._option_string_actions.items()
        if flag in named or each in plain
    }


def _words(flags: Iterable[Typed]) -> list[str]:
    return words_of((flag, None if flag == _LINKING else value) for flag, value in flags)
