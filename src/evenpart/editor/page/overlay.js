// What lies over and under the units: the parts' names, further layers, and a background.

import { find, make } from "./dom.js";
import { shownPlan } from "./look.js";
import { work } from "./work.js";

const CELL = 6; // the page's pixels between the places that are tried for a name
const MOST_RINGS = 40;
const MOST_DOTS = 3000;
const MOST_NAMES = 250; // of one layer's points in view
const EQUATOR = 2 * Math.PI * 6378137;
export const LAYER_COLOURS = ["#7a1f5c", "#0b4f8a", "#8a4b08", "#14603f"];

let ground = { raster: null }; // the layers as last drawn, which a stroke does not change

export function drawOverlay(raster) {
  const { map, width, height, density } = raster, canvas = find("#overlay");
  Object.assign(canvas, { width, height });
  Object.assign(canvas.style, { width: `${width / density}px`, height: `${height / density}px` });
  const pen = canvas.getContext("2d");
  const place = (xy, at) => [
    (xy[2 * at] - raster.left) * raster.scale / density,
    (xy[2 * at + 1] - raster.top) * raster.scale / density,
  ];
  if (map.layers.length || map.towns.length) pen.drawImage(groundOf(raster, place), 0, 0);
  pen.scale(density, density);
  Object.assign(pen, { strokeStyle: "#e0201b", lineWidth: 2 });
  for (const unit of work.lit.length <= MOST_RINGS ? work.lit : []) {
    if (map.widths[unit] * raster.scale < 20 * density) {
      pen.stroke(disc(place(map.centres, unit), 14));
    }
  }
  drawNames(pen, raster);
}

function disc([x, y], radius) {
  const path = new Path2D();
  path.arc(x, y, radius, 0, 2 * Math.PI);
  return path;
}

function groundOf(raster, place) {
  const { map, width, height, density } = raster;
  const shown = map.layers.map((layer) => layer.isShown).join();
  if (ground.raster === raster && ground.shown === shown) return ground.canvas;
  ground = { raster, shown, canvas: make("canvas", { width, height }) };
  const pen = ground.canvas.getContext("2d");
  const inView = (xy) =>
    Array.from({ length: xy.length / 2 }, (_, at) => [...place(xy, at), at])
      .filter(([x, y]) => x > 0 && y > 0 && x < width / density && y < height / density);
  pen.scale(density, density);
  pen.fillStyle = "#1f293399";
  const towns = map.towns.length ? inView(map.centres) : [];
  if (towns.length <= MOST_DOTS) towns.forEach((town) => pen.fill(disc(town, 1.8)));
  pen.fillStyle = "#1f2933";
  namePoints(pen, towns, map.towns);
  map.layers.forEach((layer, at) => {
    if (!layer.isShown) return;
    pen.strokeStyle = pen.fillStyle = LAYER_COLOURS[at % LAYER_COLOURS.length];
    pen.lineWidth = layer.is_dashed ? 2 : 0.9;
    pen.globalAlpha = layer.is_dashed ? 1 : 0.6;
    pen.setLineDash(layer.is_dashed ? [6, 5] : []);
    pen.beginPath();
    for (let path = 0, corner = 0; path < layer.paths.ends.length; path++) {
      pen.moveTo(...place(layer.paths.xy, corner));
      while (++corner < layer.paths.ends[path]) pen.lineTo(...place(layer.paths.xy, corner));
    }
    pen.stroke();
    Object.assign(pen, {
      globalAlpha: 1,
      strokeStyle: "white",
      lineWidth: 3,
      font: "600 11px system-ui",
    });
    const points = inView(layer.points);
    for (const [x, y] of points) {
      pen.strokeRect(x - 3, y - 3, 6, 6);
      pen.fillRect(x - 3, y - 3, 6, 6);
    }
    namePoints(pen, points, layer.names);
  });
  return ground.canvas;
}

/** Those names that have room. */
function namePoints(pen, points, names) {
  Object.assign(pen, { strokeStyle: "#ffffffa0", lineWidth: 2, font: "11px system-ui" });
  for (const [x, y, row] of points.length <= MOST_NAMES ? points : []) {
    const name = names[row] ?? "", { width } = pen.measureText(name);
    const isInTheWay = ([a, b, other]) =>
      other !== row && a >= x && a < x + width + 10 && Math.abs(b - y) < 12;
    if (points.some(isInTheWay)) continue;
    pen.strokeText(name, x + 6, y + 4);
    pen.fillText(name, x + 6, y + 4);
  }
}

/** For each part in view, the place that is deepest inside it. */
function anchors({ ids, width, height, density, map }) {
  const step = Math.round(CELL * density), plan = shownPlan();
  const [across, down] = [Math.floor(width / step), Math.floor(height / step)];
  const parts = new Int32Array(across * down), depths = new Int32Array(across * down);
  for (let at = 0; at < parts.length; at++) {
    const first = Math.floor(at / across) * step * width + at % across * step;
    let id = ids[first];
    for (let along = 1; !id && map.kind !== "areas" && along < step; along++) {
      id = ids[first + along] || ids[first + along * width];
    }
    parts[at] = id ? plan[id - 1] : -1;
  }
  const beside = (at, other) => parts[other] === parts[at] ? depths[other] : 0;
  for (let at = across; at < parts.length - across; at++) {
    if (at % across) depths[at] = 1 + Math.min(beside(at, at - 1), beside(at, at - across));
  }
  const best = new Map();
  for (let at = parts.length - across - 1; at >= across; at--) {
    depths[at] = Math.min(depths[at], 1 + beside(at, at + 1), 1 + beside(at, at + across));
    if (parts[at] >= 0 && depths[at] > (depths[best.get(parts[at])] ?? 0)) best.set(parts[at], at);
  }
  return [...best].sort(([, one], [, other]) => depths[other] - depths[one])
    .map((
      [part, at],
    ) => [part, at % across * step / density, Math.floor(at / across) * step / density]);
}

function drawNames(pen, raster) {
  Object.assign(pen, { font: "600 12px system-ui", textAlign: "center", textBaseline: "middle" });
  const taken = [];
  for (const [part, x, y] of anchors(raster)) {
    const name = work.state.names[part].slice(0, 24), half = pen.measureText(name).width / 2 + 5;
    if (taken.some(([a, b, c]) => Math.abs(a - x) < half + c && Math.abs(b - y) < 18)) continue;
    taken.push([x, y, half]);
    pen.fillStyle = part === work.part ? "#1f2933" : "#ffffffd0";
    pen.beginPath();
    pen.roundRect(x - half, y - 9, 2 * half, 18, 9);
    pen.fill();
    pen.fillStyle = part === work.part ? "white" : "#1f2933";
    pen.fillText(name, x, y + 1);
  }
}

/** With a tile server, the map comes in Web Mercator, shifted by `origin`. */
export function placeTiles({ tiles, origin }, { left, top, scale, width, height }) {
  if (!tiles) return;
  const z = Math.max(0, Math.min(19, Math.round(Math.log2(scale * EQUATOR / 256))));
  const side = EQUATOR / 2 ** z * scale, images = [];
  const west = (left + origin[0] + EQUATOR / 2) * scale;
  const north = (top - origin[1] + EQUATOR / 2) * scale;
  for (
    let y = Math.max(0, Math.floor(north / side));
    y * side < north + height && y < 2 ** z;
    y++
  ) {
    for (let x = Math.floor(west / side); x * side < west + width; x++) {
      const src = tiles.replace("{z}", z).replace("{x}", x & (2 ** z - 1)).replace("{y}", y);
      const image = make("img", { src, alt: "", width: Math.ceil(side), height: Math.ceil(side) });
      image.style.transform = `translate(${x * side - west}px, ${y * side - north}px)`;
      images.push(image);
    }
  }
  find("#tiles").replaceChildren(...images);
  find("#map").classList.add("tiled");
}
