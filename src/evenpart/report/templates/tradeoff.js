// Picking a plan of a trade-off. This follows page.js, in one script.
// The markup of each plan was escaped when the page was made, as the rest of the page was.

const POINT_REACH = 40; // pixels from which a point can be picked
const STEPS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

const chart = byId("curve");
const points = [...chart.querySelectorAll(".point")];
const choices = [...document.querySelectorAll("[name=plan]")];

function unpacked(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).json();
}

const { plans, units, cells, paths } = await unpacked(JSON.parse(byId("tips").textContent));

// The units are made once, and each plan takes them into its parts.
const marks = units.map(([path, thickness], unit) => {
  const mark = document.createElementNS(chart.namespaceURI, "path");
  mark.setAttribute("d", path);
  mark.dataset.mark = unit;
  mark.style.setProperty("--w", thickness);
  return mark;
});

function recolour({ numbers, earlier, colours }) {
  const groups = [...document.querySelectorAll("#drawing > g[data-part]")];
  marks.forEach((mark, unit) => {
    if (unit in earlier) {
      mark.dataset.was = earlier[unit];
      mark.style.setProperty("--was", colours[earlier[unit] - 1]);
    } else delete mark.dataset.was;
    groups[numbers[cells[unit]] - 1].append(mark);
  });
}

function offer(link, { numbers, names }) {
  link?.addEventListener("click", () => {
    const assignment = cells.map((cell) => names[numbers[cell] - 1]);
    link.href = URL.createObjectURL(new Blob([JSON.stringify({ assignment })]));
  });
}

const views = () => [...document.querySelectorAll("[name=view]")];
let [picked, leaveFigure] = [-1, null];

function pick(at) {
  if (!plans[at] || at === picked) return;
  const plan = plans[at], view = leaveFigure?.(), shown = views().findIndex((each) => each.checked);
  byId("plan").innerHTML = plan.html;
  for (const path of document.querySelectorAll("[data-path]")) {
    path.setAttribute("d", paths[path.dataset.path]);
  }
  recolour(plan);
  leaveFigure = startFigure({ ...plans[0].tips, ...plan.tips }, view);
  const choice = views()[shown] ?? views().find((each) => each.checked);
  if (choice) {
    choice.checked = true;
    choice.dispatchEvent(new Event("change", { bubbles: true }));
  }
  offer(byId("download"), plan);
  points.forEach((point, other) => point.classList.toggle("picked", other === at));
  choices[at].checked = true;
  picked = at;
}

function pickAndReveal(at) {
  pick(at);
  const [list, row] = [byId("points"), choices[picked].closest("tr")];
  list.scrollTop = row.offsetTop - list.clientHeight / 2;
}

/** The place among the points of the one that is nearest to the pointer, or -1. */
function pointNear({ clientX, clientY }) {
  const distances = points.map((point) => {
    const { e: x, f: y } = point.querySelector("circle").getScreenCTM();
    return Math.hypot(x - clientX, y - clientY);
  });
  return distances.indexOf(Math.min(POINT_REACH, ...distances));
}

for (const kind of ["pointermove", "pointerleave"]) {
  chart.addEventListener(kind, (event) => {
    const near = kind === "pointermove" ? pointNear(event) : -1;
    points.forEach((point, at) => point.classList.toggle("near", at === near));
  });
}
chart.addEventListener("click", (event) => {
  if (event.target.closest(".today")) byId("view-before")?.click();
  else pickAndReveal(pointNear(event));
});
chart.tabIndex = 0;
chart.addEventListener("keydown", (event) => {
  if (!(event.key in STEPS)) return;
  event.preventDefault();
  // Where the first score is raised, the first plan lies on the right.
  const isMirrored = points[0].x.baseVal.value > points.at(-1).x.baseVal.value;
  const isTurned = isMirrored && ["ArrowLeft", "ArrowRight"].includes(event.key);
  pickAndReveal(picked + STEPS[event.key] * (isTurned ? -1 : 1));
});
choices.forEach((choice, at) => {
  choice.addEventListener("change", () => pick(at));
  choice.closest("tr").addEventListener("click", () => {
    pick(at);
    choice.focus();
  });
});
pickAndReveal(Math.floor((plans.length - 1) / 2));
