// Keys for the common actions. Most press the button that names them in `data-key`.

import { find, findAll } from "./dom.js";
import { answer } from "./runs.js";
import { choosePart, work } from "./work.js";

const WITH_CONTROL = { z: "#undo", Z: "#redo", y: "#redo", s: "#save" };
const STEP = 80;

function resize(factor) {
  const size = find("#size");
  size.value = size.valueAsNumber * factor + Math.sign(factor - 1);
  size.oninput();
}

export function startKeys(view) {
  const actions = {
    "Enter": () => answer(true),
    "Escape": () => answer(false),
    "[": () => resize(0.8),
    "]": () => resize(1.25),
    ",": () => choosePart(work.part - 1),
    ".": () => choosePart(work.part + 1),
    "=": () => find("#closer").click(),
    "/": () => find("#search").focus(),
    "v": () => find(`[data-view=${work.view === "before" ? "after" : "before"}]`).click(),
    "ArrowLeft": () => view.pan(STEP, 0),
    "ArrowRight": () => view.pan(-STEP, 0),
    "ArrowUp": () => view.pan(0, STEP),
    "ArrowDown": () => view.pan(0, -STEP),
  };
  for (const each of findAll("[data-key]")) actions[each.dataset.key] = () => each.click();
  for (let part = 0; part < 9; part++) actions[part + 1] = () => choosePart(part);
  addEventListener("keydown", (event) => {
    const { key, target } = event, hasControl = event.ctrlKey || event.metaKey;
    if (
      target.closest("input:not([type=checkbox]), select, dialog") && !(hasControl && key === "s")
    ) {
      return;
    }
    if (key === "Enter" && target.closest("button:enabled, summary")) return;
    const pressed = hasControl && WITH_CONTROL[event.shiftKey ? key.toUpperCase() : key];
    const action = hasControl ? pressed && (() => find(pressed).click()) : actions[key];
    if (!action || event.altKey) return;
    event.preventDefault();
    action();
  });
  // A control that was used with the mouse must not keep the keys.
  addEventListener("click", ({ target, detail }) => detail && target.closest("button")?.blur());
  addEventListener("change", ({ target }) => target.closest(".bar") && target.blur());
}
