// What the map shows beside the plan: shading, lines, layers, and today's plan.

import { find, findAll, make, option, say, swatch } from "./dom.js";
import { shadeOfGrey } from "./look.js";
import { LAYER_COLOURS } from "./overlay.js";
import { ask, decode } from "./server.js";
import { emit, on, update, work } from "./work.js";

async function shadeBy(name) {
  const legend = find("#legend"), found = name.trim() && await ask("shading", { name });
  legend.hidden = !found;
  if (found) {
    const level = (step) => Math.max(0, step) / Math.max(1, found.legend.length - 1);
    const rows = found.legend.map((text, step) =>
      make("div", {}, swatch(shadeOfGrey(level(step))), ` ${text}`)
    );
    legend.replaceChildren(make("b", {}, name), ...rows);
    update({ shading: { name, levels: Float32Array.from(decode(found.steps), level) } });
  } else update({ shading: null });
  emit("shading");
}

async function outline(name) {
  const code = name && decode((await ask("groups", { name })).code);
  const regions = code ? new Int32Array(code.length + 1) : null;
  regions?.set(code, 1);
  update({ regions });
}

function chooseView(view) {
  for (const each of findAll("[data-view]")) each.ariaPressed = each.dataset.view === view;
  update({ view });
}

export function startDisplay(map) {
  find("#caption").textContent = map.caption;
  find("#columns").append(...map.columns.map((name) => option(name)));
  find("#shade").onchange = ({ target }) => {
    say("");
    shadeBy(target.value);
  };
  const lines = find("#lines");
  lines.parentElement.hidden = map.kind !== "areas" || !map.groups.length;
  lines.append(...map.groups.map((name) => option(name)));
  lines.onchange = () => outline(lines.value);
  lines.value = map.groups.find((name) => /county/i.test(name)) ?? "";
  outline(lines.value);
  find("#layers").append(...map.layers.map((layer, at) => {
    const onchange = ({ target }) => {
      layer.isShown = target.checked;
      emit("look");
    };
    const box = make("input", { type: "checkbox", checked: true, onchange });
    box.style.accentColor = LAYER_COLOURS[at % LAYER_COLOURS.length];
    return make("label", {}, box, layer.name);
  }));
  for (const each of findAll("[data-view]")) each.onclick = () => chooseView(each.dataset.view);
  const offerViews = () => {
    find("#views").hidden = !work.state.before;
    chooseView(work.state.before ? work.view : "after");
  };
  on("state", offerViews);
  offerViews();
}
