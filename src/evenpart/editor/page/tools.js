// What the pointer does on the map.

import { find, findAll, option, say } from "./dom.js";
import { hover, inspect } from "./inspector.js";
import { ask, decode } from "./server.js";
import { change, choosePart, emit, oneAtATime, sketch, work } from "./work.js";

const BRUSHES = ["brush", "erase", "lock", "unlock"];
const ABOUT = "The wheel zooms, and the right button pans.";

let tool, groups, stroke, last;
let [isPanning, isSpaceDown] = [false, false];

const radius = () => find("#size").valueAsNumber;
const bodyOf = ({ tool, part, units }) => ({ tool, part, units: [...units] });

const showTotals = oneAtATime(async () => {
  const totals = stroke && await ask("totals", bodyOf(stroke));
  if (stroke && totals) emit("totals", totals);
});

function chooseTool(name) {
  tool = find("#map").dataset.tool = name;
  find("#hint").textContent = `${find(`nav [data-tool=${name}]`).dataset.help}. ${ABOUT}`;
  for (const each of findAll("nav button")) each.ariaPressed = each.dataset.tool === name;
}

async function paintBy(name) {
  const code = name && decode((await ask("groups", { name })).code);
  const members = [];
  if (code) code.forEach((group, unit) => (members[group] ??= []).push(unit));
  groups = code ? { code, members } : null;
}

function beginStroke() {
  if (work.state.run?.running || work.state.proposal) return emit("busy");
  if (work.view === "before") find("[data-view=after]").click();
  const paints = tool === "brush" || tool === "click";
  if (paints && work.state.locked.includes(work.part)) {
    return say("The chosen part is locked. Unlock it in the table to paint with it.");
  }
  const kind = tool === "lock" || tool === "unlock" ? tool : "paint";
  stroke = { tool: kind, part: paints ? work.part : -1, units: new Set() };
}

function extendStroke(view, [x0, y0], [x1, y1]) {
  const steps = Math.max(1, Math.ceil(Math.hypot(x1 - x0, y1 - y0) / radius())), added = [];
  for (let step = 1; step <= steps; step++) {
    const [x, y] = [x0 + (x1 - x0) * step / steps, y0 + (y1 - y0) * step / steps];
    for (const unit of tool === "click" ? [view.unitAt(x, y)] : view.unitsIn(x, y, radius())) {
      if (unit < 0 || stroke.units.has(unit)) continue;
      for (
        const each of groups && groups.code[unit] >= 0 ? groups.members[groups.code[unit]] : [unit]
      ) {
        stroke.units.add(each);
        added.push(each);
      }
    }
  }
  if (!added.length) return;
  sketch(stroke, added);
  emit("look");
  showTotals();
}

function moveCursor([x, y]) {
  const cursor = find("#cursor"), size = `${2 * radius()}px`;
  cursor.hidden = isPanning || isSpaceDown || !BRUSHES.includes(tool);
  const transform = `translate(${x - radius()}px, ${y - radius()}px)`;
  Object.assign(cursor.style, { width: size, height: size, transform });
}

export function startTools(view) {
  const { element, map } = view;
  const pointOf = (event) => {
    const { left, top } = element.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  element.onpointerdown = (event) => {
    if (stroke || !event.isPrimary) return;
    document.activeElement.blur();
    element.setPointerCapture(event.pointerId);
    last = pointOf(event);
    view.isHeld = isPanning = tool === "pan" || isSpaceDown || event.button !== 0;
    if (isPanning) return;
    view.settle();
    const unit = view.unitAt(...last);
    if (tool === "inspect" || event.altKey) choosePart(work.plan[unit] ?? -1);
    else beginStroke();
    if (tool === "inspect") inspect(unit);
    if (stroke) extendStroke(view, last, last);
  };
  element.onpointermove = (event) => {
    if (!event.isPrimary) return;
    const point = pointOf(event);
    if (isPanning) view.pan(point[0] - last[0], point[1] - last[1]);
    else if (stroke && tool !== "click") extendStroke(view, last, point);
    else hover(view.unitAt(...point));
    moveCursor(last = point);
  };
  element.onpointerup = element.onpointercancel = () => {
    if (stroke?.units.size) change("stroke", bodyOf(stroke), stroke);
    view.isHeld = isPanning = false;
    stroke = null;
  };
  element.onpointerleave = () => {
    find("#cursor").hidden = true;
    hover(-1);
  };
  element.oncontextmenu = (event) => event.preventDefault();
  element.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 5 : 1);
    if (!stroke) view.zoom(Math.exp(-pixels / 400), ...pointOf(event));
  }, { passive: false });
  for (const kind of ["keydown", "keyup"]) {
    addEventListener(kind, ({ key }) => key === " " && (isSpaceDown = kind === "keydown"));
  }
  for (const each of findAll("nav button")) each.onclick = () => chooseTool(each.dataset.tool);
  find("#size").oninput = () => last && moveCursor(last);
  find("#by").append(...map.groups.map((name) => option(name)));
  find("#by").onchange = ({ target }) => paintBy(target.value);
  chooseTool("brush");
}
