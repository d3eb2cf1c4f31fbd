// The parts against their bounds, and what the checker says of them.

import { button, counted, find, make, option, swatch, terms } from "./dom.js";
import { ask } from "./server.js";
import { change, choosePart, emit, on, PAINTED, work } from "./work.js";

const TICKS = [
  ["Lock", "as is", "A locked part neither gains nor loses a unit"],
  ["Pick", "to improve", "If any are ticked, Improve works on those alone"],
];

let view, layout;
let rows = [];

/** How far a total is out of bounds, if that is the fault. */
function gapOf({ part, message }) {
  return work.state.totals.find(({ name }) => message.includes(` has ${name} `))?.gaps[part];
}

function inBrief(fault) {
  const gap = gapOf(fault) || "ratio";
  const words = { above: `▲ ${gap} over`, below: `▼ ${gap} under`, disconnected: "in pieces" };
  return fault.kind === "empty-part" ? "empty" : words[fault.kind] ?? "✕ rule";
}

async function showPlace({ kind, part }) {
  const units = await ask("where", { kind, part });
  if (part >= 0) choosePart(part);
  if (kind === "disconnected" || kind === "unassigned") view.lightUp(units);
  else view.zoomTo(units, 1.5);
}

function tick(ariaLabel, onchange) {
  return make("input", { type: "checkbox", ariaLabel, title: ariaLabel, onchange });
}

function makeRow(name, part) {
  const row = {
    swatch: swatch(""),
    totals: work.state.totals.map(() => [make("span"), make("i")]),
    figures: (work.verdict?.columns ?? []).map(() => make("td")),
    state: make("td", { className: "state" }),
    lock: tick(`Lock ${name}`, ({ target }) => change("lock", { part, locked: target.checked })),
    only: tick(`Pick ${name}`, ({ target }) => {
      work.chosen[target.checked ? "add" : "delete"](part);
    }),
  };
  row.only.checked = work.chosen.has(part);
  row.element = make(
    "tr",
    {
      title: "Click to paint with this part. Double-click to go there.",
      onclick: ({ target }) => target.matches("input") || choosePart(part),
      ondblclick: ({ target }) => target.matches("input") || showPlace({ kind: "", part }),
    },
    make("th", {}, row.swatch, ` ${name}`),
    ...row.totals.map(([text, needle]) =>
      make("td", {}, text, make("span", { className: "gauge" }, needle))
    ),
    row.state,
    ...row.figures,
    ...[row.lock, row.only].map((box) => make("td", { className: "tick" }, box)),
  );
  return row;
}

/** Rows are kept while their layout holds, so that no click falls on one that has just gone. */
function layOut() {
  const { names, totals } = work.state, columns = work.verdict?.columns ?? [];
  const heads = totals.map(({ name, allowed }) => [name, allowed]);
  const wanted = JSON.stringify([names, heads, columns.map(({ name }) => name)]);
  if (wanted === layout) return;
  layout = wanted;
  work.chosen = new Set([...work.chosen].filter((part) => part < names.length));
  rows = names.map(makeRow);
  find("thead").replaceChildren(make(
    "tr",
    {},
    make("th", {}, "Part"),
    ...heads.map(([name, allowed]) => make("th", {}, name, make("small", {}, allowed))),
    make("th"),
    ...columns.map(({ name }) => make("th", {}, name)),
    ...TICKS.map(([name, rest, title]) =>
      make("th", { className: "tick", title }, name, make("small", {}, rest))
    ),
  ));
  find("tbody").replaceChildren(...rows.map((row) => row.element));
  find("#part").replaceChildren(...names.map((name, part) => option(part, name)));
}

function showTotals(totals) {
  totals.forEach(({ texts, places }, column) =>
    rows.forEach((row, part) => {
      const [text, needle] = row.totals[column];
      if (text.textContent !== texts[part]) text.textContent = texts[part];
      needle.style.left = `${Math.max(0, Math.min(100, 25 + 50 * places[part]))}%`;
    })
  );
}

function showParts() {
  layOut();
  const { colours, locked, totals, marks } = work.state;
  rows.forEach((row, part) => {
    row.swatch.style.background = colours[part];
    row.element.ariaCurrent = part === work.part;
    row.lock.checked = locked.includes(part);
  });
  showTotals(totals);
  find("#part").value = work.part;
  find("#paint").style.background = colours[work.part];
  const painted = marks.reduce((count, mark) => count + (mark === PAINTED), 0);
  find("#held").hidden = !painted;
  find("#held span").textContent = `Kept as you painted (dotted): ${counted(painted, "unit")}.`;
}

function showVerdict() {
  showParts();
  const { valid, faults, columns, scores, meanings, notes } = work.verdict;
  const isEmpty = work.plan.every((part) => part < 0), status = find("#status");
  const invalid = isEmpty ? "No plan yet" : `✕ Not valid: ${counted(faults.length, "problem")}`;
  status.textContent = valid ? work.state.proposal ? "✓ Valid, if kept" : "✓ Valid" : invalid;
  status.className = valid ? "valid" : isEmpty ? "" : "invalid";
  find("#rebalance").className = valid ? "" : "primary";
  const own = Map.groupBy(faults, ({ part }) => part);
  rows.forEach((row, part) => {
    const kinds = new Map((own.get(part) ?? []).map((each) => [inBrief(each), each]));
    const links = [...kinds].map(([words, fault]) =>
      Object.assign(button(words, () => showPlace(fault), "link"), { title: fault.message })
    );
    row.state.replaceChildren(...isEmpty ? [] : links.length ? links : ["✓"]);
    row.figures.forEach((cell, at) => cell.textContent = columns[at].texts[part] ?? "");
  });
  const listed = isEmpty
    ? []
    : faults.filter((each) => each.kind !== "empty-part" && !gapOf(each)).slice(0, 50);
  find("#faults").replaceChildren(
    ...listed.map((each) => button(each.message, () => showPlace(each))),
  );
  const explained = (name) => make("span", {}, make("b", {}, name), meanings[name] ?? "");
  find("#scores").replaceChildren(
    ...terms(scores.map(([name, value]) => [explained(name), value])),
  );
  find("#notes").hidden = !notes.length;
  find("#notes summary").textContent = counted(notes.length, "note");
  find("#notes ul").replaceChildren(...notes.map((note) => make("li", {}, note)));
}

export function startTable(mapView) {
  view = mapView;
  on("state", () => {
    const isRunning = work.state.run?.running;
    if (!isRunning) Object.assign(find("#status"), { textContent: "Checking", className: "" });
    showParts();
  });
  on("totals", showTotals);
  on("verdict", showVerdict);
  on("part", () => {
    showParts();
    rows[work.part].element.scrollIntoView({ block: "nearest" });
  });
  find("#part").onchange = ({ target }) => choosePart(Number(target.value));
  find("#release").onclick = () => change("release");
  emit("part");
}
