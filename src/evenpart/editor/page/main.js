// Loads the map and the work, and starts each part of the page.

import { startDisplay } from "./display.js";
import { say } from "./dom.js";
import { startSearch } from "./inspector.js";
import { startKeys } from "./keys.js";
import { boxesOf } from "./raster.js";
import { startRuns } from "./runs.js";
import { startSaving } from "./saving.js";
import { ask, fetchArray, fetchPaths, Refusal } from "./server.js";
import { showTab, startSettings } from "./settings.js";
import { startTable } from "./table.js";
import { startTools } from "./tools.js";
import { View } from "./view.js";
import { receive, refresh } from "./work.js";

const FIRST_HINT = "Paint as much or as little as you like. Rebalance fills in the rest.";

async function loadMap() {
  const [map, paths, centres] = await Promise.all([
    ask("map"),
    fetchPaths("units"),
    fetchArray("centres", Float32Array),
  ]);
  for (const [at, layer] of map.layers.entries()) {
    layer.paths = await fetchPaths(`layer${at}`);
    layer.points = await fetchArray(`layer${at}.points`, Float32Array);
    layer.isShown = true;
  }
  const size = centres.length / 2, boxes = boxesOf(paths, centres);
  const everything = Array.from({ length: size }, (_, unit) => unit);
  const widths = Float32Array.from(everything, (unit) => {
    const [left, top, right, bottom] = boxes.subarray(4 * unit, 4 * unit + 4);
    return Math.min(right - left, bottom - top);
  });
  return { ...map, paths, centres, size, boxes, everything, widths };
}

addEventListener("unhandledrejection", (event) => {
  if (event.reason instanceof Refusal) event.preventDefault();
  say(event.reason.message, { fault: true });
});

const [map, state] = await Promise.all([loadMap(), ask("state")]);
receive(state);
startDisplay(map);
startSettings(map);
showTab(map.is_guessed ? "settings" : "plan");
const isEmpty = state.plan.every((part) => part < 0);
say(map.greeting || (isEmpty ? FIRST_HINT : ""));
const view = new View(map);
for (const start of [startTable, startTools, startSearch, startRuns, startKeys]) start(view);
startSaving(map);
addEventListener("focus", () => refresh().catch(() => {})); // another tab may have worked meanwhile
document.body.dataset.ready = "";
