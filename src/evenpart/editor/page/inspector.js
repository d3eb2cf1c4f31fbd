// A unit's data, and the search for one.

import { button, find, make, terms } from "./dom.js";
import { shownPlan } from "./look.js";
import { ask } from "./server.js";
import { oneAtATime, update, work } from "./work.js";

let [unit, isPinned] = [-1, false];

const show = oneAtATime(async () => {
  const card = find("#inspector"), asked = unit;
  card.hidden = asked < 0;
  if (asked < 0) return;
  const { name, weights, columns } = await ask("unit", { unit: asked });
  const part = ["part", work.state.names[shownPlan()[asked]] ?? "none"];
  const rows = make("dl", {}, ...terms([part, ...isPinned ? columns : weights]));
  const close = isPinned ? [" ", button("Close", () => inspect(-1), "link")] : [];
  card.classList.toggle("pinned", isPinned);
  card.replaceChildren(make("b", {}, name), ...close, rows);
});

export function hover(other) {
  if (isPinned || other === unit) return;
  unit = other;
  show().catch(() => {}); // an edit will tell if the server has gone
}

export function inspect(other) {
  [unit, isPinned] = [other, other >= 0];
  update({ lit: isPinned ? [unit] : [] });
  show();
}

export function startSearch(view) {
  const [input, list] = [find("#search"), find("#found")];
  const goTo = (found) => {
    list.hidden = true;
    input.blur();
    inspect(found);
    view.lightUp([found]);
  };
  const search = async () => {
    const found = await ask("search", { text: input.value });
    list.replaceChildren(...found.map(([at, name]) => button(name, () => goTo(at))));
    if (!found.length) list.append("No unit has that in its name or id.");
    list.hidden = !input.value.trim() || document.activeElement !== input;
    return found;
  };
  input.oninput = oneAtATime(search);
  input.onkeydown = async ({ key }) => {
    const [first] = key === "Enter" ? await search() : [];
    if (first) goTo(first[0]);
  };
  addEventListener("pointerdown", ({ target }) => list.hidden ||= !target.closest("#finder"));
}
