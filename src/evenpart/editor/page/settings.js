// The settings are flags of `evenpart solve`, shown as a form.

import { button, find, findAll, make, option } from "./dom.js";
import { change, on, work } from "./work.js";

// The flag, the score, what to call it, and what it must be told.
const AIMS = [
  ["--minimize", "cut", "Short borders"],
  ["--maximize", "polsby_popper", "Compact shapes"],
  ["--minimize", "spread", "Even totals"],
  ["--minimize", "distance", "Short ways to a centre"],
  ["--minimize", "change", "Little change from today"],
  ["--minimize", "splits", "Few splits of", "a column"],
  ["--maximize", "majority", "Many majorities of", "A/B"],
  ["--minimize", "", "Lower a score", "its name"],
  ["--maximize", "", "Raise a score", "its name"],
];

const WORDS = { "--bound": "bound a ratio", "--score": "show a score", "--share": "show a ratio" };

let map, shown;

function row(list, fields, read) {
  const element = make("div", { className: "row" }, ...fields);
  element.append(Object.assign(button("×", () => element.remove()), { ariaLabel: "Remove" }));
  find(list).append(Object.assign(element, { read }));
}

function field(ariaLabel, value) {
  const input = make("input", { ariaLabel, value, autocomplete: "off" });
  input.setAttribute("list", "columns");
  return input;
}

function choice(ariaLabel, options, value) {
  return Object.assign(make("select", { ariaLabel }, ...options), { value });
}

const ADD = {
  bounds(_flag, text = `${map.weights[0]}=5%`) {
    const [, name, spec] = text.match(/^(.*)=(.*)$/s);
    const names = [...new Set([...map.weights, name])];
    const weight = choice("Weight", names.map((each) => option(each)), name);
    const bound = make("input", { ariaLabel: "Tolerance", value: spec });
    row("#bounds", [weight, bound], () => ["--bound", `${weight.value}=${bound.value.trim()}`]);
  },
  aims(flag = "--minimize", text = "cut") {
    const [kind, ...rest] = text.split(":");
    const at = AIMS.findIndex(([own, score]) => own === flag && (!score || score === kind));
    const aim = choice("Aim", AIMS.map((each, place) => option(place, each[2])), at);
    const detail = field("Detail of the aim", AIMS[at][1] ? rest.join(":") : text);
    const hint = () => {
      detail.placeholder = AIMS[aim.value][3] ?? "";
      detail.hidden = !detail.placeholder && !detail.value;
    };
    aim.onchange = () => {
      detail.value = "";
      hint();
    };
    hint();
    row("#aims", [aim, detail], () => {
      const [own, score] = AIMS[aim.value];
      return [own, [score, detail.value.trim()].filter(Boolean).join(":")];
    });
  },
  others(flag = "--score", text = "") {
    const flags = Object.keys(map.flags).filter((each) =>
      each === flag || each in WORDS || placeOf(each) === "others"
    );
    const words = (each) => WORDS[each] ?? each.slice(2).replaceAll("-", " ");
    const rule = choice("Rule", flags.map((each) => option(each, words(each))), flag);
    const value = field("Value of the rule", text);
    rule.onchange = () => [value.placeholder, value.title] = map.flags[rule.value];
    rule.onchange();
    row("#others", [rule, value], () => [rule.value, value.value.trim()]);
  },
};

function placeOf(flag) {
  const places = { "--parts": "count", "--start": "start", "--bound": "bounds" };
  return places[flag] ?? (AIMS.some(([own]) => own === flag) ? "aims" : "others");
}

function fill() {
  const { flags, command, names } = work.state;
  if (command === shown) return;
  shown = command;
  const words = command.split(/ (?=-)/).flatMap((each) => [" ", make("span", {}, each)]);
  find("#command").replaceChildren(...words.slice(1));
  for (const list in ADD) find(`#${list}`).replaceChildren();
  Object.assign(find("#count"), { value: "", placeholder: names.length });
  find("#start").value = "";
  for (const [flag, value] of flags) {
    const place = placeOf(flag);
    if (place in ADD) ADD[place](flag, value);
    else find(`#${place}`).value = value;
  }
}

async function apply(event) {
  event.preventDefault();
  const flags = [
    ["--parts", find("#count").value.trim()],
    ["--start", find("#start").value],
    ...findAll("#settings .row").map((each) => each.read()),
  ];
  if (await change("settings", { flags: flags.filter(([, value]) => value) })) showTab("plan");
}

export function showTab(name) {
  for (const tab of findAll("[data-tab]")) {
    tab.ariaSelected = tab.dataset.tab === name;
    find(`#${tab.dataset.tab}`).hidden = tab.dataset.tab !== name;
  }
}

export function startSettings(description) {
  map = description;
  const start = find("#start");
  start.append(option("", map.start_file || "None"), ...map.columns.map((name) => option(name)));
  start.onchange = () => find("#count").value = ""; // as many as that plan has
  for (const each of findAll("[data-add]")) each.onclick = () => ADD[each.dataset.add]();
  for (const tab of findAll("[data-tab]")) tab.onclick = () => showTab(tab.dataset.tab);
  find("#settings").onsubmit = apply;
  on("state", fill);
  on("state", () => work.state.run?.running && !work.state.proposal && showTab("plan"));
  on("totals", () => showTab("plan"));
  fill();
}
