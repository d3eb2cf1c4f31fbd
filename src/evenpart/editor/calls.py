"""What the page may ask for. Each call takes a JSON object, which is checked here."""

import threading
from base64 import b64encode
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from evenpart.arrays import Indices
from evenpart.clock import CLOCK
from evenpart.data.categories import categories
from evenpart.editor import downloads, table
from evenpart.editor.columns import Columns
from evenpart.editor.desk import Desk
from evenpart.editor.runs import warm_up
from evenpart.editor.work import Draft
from evenpart.errors import InputError
from evenpart.report.amounts import brief
from evenpart.report.printable import printable
from evenpart.result import Result

_LONGEST_TEXT, _MOST_FLAGS = 1000, 100
_PATIENCE = 0.3  # seconds between two looks at a run


class Stale(InputError):
    """The page that asks has not seen the latest change."""


class Body:
    """A request's fields, by their kinds."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self._fields = fields

    def _field(self, name: str, is_right: Callable[[Any], bool], wanted: str) -> Any:
        if not is_right(value := self._fields.get(name)):
            raise InputError(f"The request's {name!r} must be {wanted}.")
        return value

    def text(self, name: str) -> str:
        return self._field(name, _is_text, f"text of at most {_LONGEST_TEXT:,} characters")

    def choice(self, name: str, choices: Collection[str]) -> str:
        return self._field(name, lambda x: _is_text(x) and x in choices, " or ".join(choices))

    def switch(self, name: str) -> bool:
        return self._field(name, lambda value: type(value) is bool, "true or false")

    def number(self, name: str, end: int, first: int = 0) -> int:
        wanted = f"a whole number from {first} to {end - 1}"
        return self._field(name, lambda x: type(x) is int and first <= x < end, wanted)

    def numbers(self, name: str, end: int) -> list[int]:
        def is_right(value: Any) -> bool:
            return isinstance(value, list) and all(type(x) is int and 0 <= x < end for x in value)

        return self._field(name, is_right, f"a list of whole numbers from 0 to {end - 1}")

    def pairs(self, name: str) -> tuple[tuple[str, str], ...]:
        def is_right(value: Any) -> bool:
            return (isinstance(value, list) and len(value) <= _MOST_FLAGS) and all(
                isinstance(pair, list) and len(pair) == 2 and all(map(_is_text, pair))
                for pair in value
            )

        pairs = self._field(name, is_right, f"a list of at most {_MOST_FLAGS} pairs of texts")
        return tuple(map(tuple, pairs))


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and len(value) <= _LONGEST_TEXT


def _packed(values: Indices | None, kind: str = "<i4") -> str | None:
    return None if values is None else b64encode(values.astype(kind).tobytes()).decode()


class Calls:
    def __init__(
        self, desk: Desk, description: dict[str, Any], on_save: Callable[[Result], None]
    ) -> None:
        """`description` is what the page needs to know once."""
        self._desk, self._graph, self._columns = desk, desk.graph, Columns(desk.graph)
        self._description, self._on_save = description, on_save
        self._colours: list[str] = []
        self._warming: threading.Thread | None = None
        self._writing = threading.Lock()
        self._changes: dict[str, Callable[[Body], None]] = {
            "stroke": lambda body: desk.change("stroke", self._stroked(body)),
            "lock": lambda body: desk.lock_part(self._part(body), body.switch("locked")),
            "release": lambda _: desk.release(),
            "settings": lambda body: desk.set_flags(body.pairs("flags")),
            "undo": lambda _: desk.travel("undo"),
            "redo": lambda _: desk.travel("redo"),
            "run": self._run,
            "accept": lambda _: desk.answer(accepts=True),
            "reject": lambda _: desk.answer(accepts=False),
        }
        self._others: dict[str, Callable[[Body], Any]] = {
            "map": self._map,
            "state": lambda _: self._state(),
            "totals": self._totals,
            "verdict": self._verdict,
            "where": self._where,
            "groups": self._groups,
            "shading": self._shading,
            "unit": self._unit,
            "search": lambda body: self._columns.search(body.text("text")),
            "wait": lambda _: desk.run is None or desk.run.ended.wait(_PATIENCE),
            "stop": lambda _: desk.stop(),
            "formats": self._formats,
            "download": self._download,
            "save": self._save,
        }

    def __contains__(self, name: str) -> bool:
        return name in self._changes or name in self._others

    def answer(self, name: str, body: Body) -> Any:
        if name in self._others:
            return self._others[name](body)
        with self._desk.lock:
            self._require_latest(body)
            self._changes[name](body)
            self._description.update(greeting="", is_guessed=False)
            return self._state()

    def _require_latest(self, body: Body) -> None:
        if body.number("revision", 2**53) != self._desk.work.revision:
            raise Stale(
                "The plan was changed in another tab, so that was not done. This tab now shows "
                "the latest plan."
            )

    def _part(self, body: Body, first: int = 0) -> int:
        return body.number("part", len(self._desk.question.parts), first)

    def _stroked(self, body: Body) -> Draft:
        units = np.array(body.numbers("units", len(self._graph)), np.int32)
        tool = body.choice("tool", ("paint", "lock", "unlock"))
        return self._desk.stroked(tool, self._part(body, -1), units)

    def _run(self, body: Body) -> None:
        only = body.numbers("only", len(self._desk.question.parts))
        kind = body.choice("kind", ("rebalance", "improve"))
        self._desk.start(kind, only, body.switch("keeps_painted"))

    def _map(self, _: Body) -> dict[str, Any]:
        columns = self._columns
        lists = {"columns": columns.names, "weights": columns.weights, "groups": columns.groups()}
        return self._description | lists

    def _state(self) -> dict[str, Any]:
        desk = self._desk
        with desk.lock:
            run = desk.run
            is_running = run is not None and not run.ended.is_set()
            question, draft, proposal = desk.question, desk.draft, desk.proposal
            plan, count = draft.parts if proposal is None else proposal, len(question.parts)
            self._colours = table.colours_for(self._graph.edges, plan, count, self._colours)
            return {
                "revision": desk.work.revision,
                **{
                    name: steps[-1].title if steps else ""
                    for name, steps in desk.work.steps.items()
                },
                "plan": _packed(draft.parts, "<i2"),
                "marks": _packed(draft.marks, "u1"),
                "proposal": _packed(proposal, "<i2"),
                "before": _packed(question.before, "<i2"),
                "locked": draft.locked,
                "names": list(map(printable, question.names)),
                "colours": self._colours,
                "flags": question.settings.flags,
                "command": question.settings.command,
                "totals": table.totals(question, plan),
                "run": run
                and {
                    "running": is_running,
                    "is_compiling": CLOCK.compiling,
                    **{
                        name: getattr(run, name)
                        for name in ("kind", "message", "at_fault", "failed", "may_free")
                    },
                },
            }

    def _totals(self, body: Body) -> list[dict[str, Any]]:
        with self._desk.lock:
            return table.totals(self._desk.question, self._stroked(body).parts)

    def _verdict(self, body: Body) -> dict[str, Any]:
        verdict = table.verdict(*self._desk.shown(), body.text("shown"))
        if self._warming is None:
            self._warming = threading.Thread(target=warm_up, daemon=True)
            self._warming.start()
        return verdict

    def _where(self, body: Body) -> list[int]:
        question, plan = self._desk.shown()
        part = body.number("part", len(question.parts), -1)
        return table.units_of(question, plan, body.text("kind"), part)

    def _groups(self, body: Body) -> dict[str, Any]:
        return {"code": _packed(categories(self._graph, body.text("name")).code)}

    def _shading(self, body: Body) -> dict[str, Any]:
        steps, legend = self._columns.shading(body.text("name"))
        return {"steps": _packed(steps), "legend": legend}

    def _unit(self, body: Body) -> dict[str, Any]:
        unit = body.number("unit", len(self._graph))
        weights = [bound.weight for bound in self._desk.shown()[0].request.bounds]
        return {
            "name": self._graph.name_of(unit),
            "weights": [(each.name, brief(each.amount(each.values[unit]))) for each in weights],
            "columns": self._columns.of_unit(unit),
        }

    def _formats(self, _: Body) -> dict[str, Any]:
        formats = downloads.formats(*self._desk.shown())
        remark = "Only a valid plan comes in every format. --start reads a draft back."
        return {"formats": list(formats.items()), "remark": "" if len(formats) > 1 else remark}

    def _latest(self, body: Body) -> tuple[Any, Indices]:
        with self._desk.lock:
            self._require_latest(body)
            return self._desk.question, self._desk.draft.parts

    def _download(self, body: Body) -> downloads.Download:
        with self._writing:
            return downloads.download(*self._latest(body), body.text("format"))

    def _save(self, body: Body) -> list[str]:
        """One file's failure must not cost the others."""
        with self._writing:
            question, plan = self._latest(body)
            result, told, has_failed = question.result(plan), [], False
            for target in question.settings.targets:
                try:
                    told += [*target.write(result), f"Saved {target.path}."]
                except InputError as fault:
                    told, has_failed = [*told, str(fault)], True
            if has_failed:
                raise InputError("\n".join(told))
            self._on_save(result)
            return told
