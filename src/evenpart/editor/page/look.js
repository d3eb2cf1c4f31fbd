// How each unit looks, and the pixels that follow from it. Item 0 of each array is the paper.

import { LOCKED, PAINTED, work } from "./work.js";

const [DOTS, HATCH, STRIPES] = [1, 2, 3];
const [NO_PART, WHITE, INK, RED] = ["#dde2e8", "#ffffff", "#1f2933", "#e0201b"].map(packed);
const LEAST_OUTLINED = 5; // a unit narrower than this many of the page's pixels has no outline

/** As a canvas holds a pixel. */
function packed(hex) {
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  return 255 << 24 | blue << 16 | green << 8 | red;
}

function mixed(one, other, share) {
  const weight = share * 256 | 0, rest = 256 - weight;
  const outer = ((one & 0xff00ff) * rest + (other & 0xff00ff) * weight) >>> 8 & 0xff00ff;
  const middle = ((one & 0xff00) * rest + (other & 0xff00) * weight) >>> 8 & 0xff00;
  return 255 << 24 | outer | middle;
}

/** A part keeps a hint of its colour under the shading. `level` is from 0 to 1. */
const shaded = (colour, level) => mixed(mixed(colour, WHITE, 0.72), INK, 0.66 * level);

export function shadeOfGrey(level) {
  const colour = shaded(NO_PART, level);
  return `rgb(${colour & 255} ${colour >> 8 & 255} ${colour >> 16 & 255})`;
}

export const shownPlan = () => (work.view === "before" && work.state.before) || work.plan;

export function lookOfUnits(map) {
  const { state, marks, shading, view } = work, plan = shownPlan();
  const isPreview = state.run?.kind === "rebalance" && state.proposal;
  const earlier = isPreview ? state.plan : view === "moved" ? state.before : null;
  const depth = map.kind === "areas" ? 0 : 0.22;
  const colours = [NO_PART, ...state.colours.map(packed)].map((each) => mixed(each, INK, depth));
  const locked = new Set(state.locked);
  const [fills, sides, patterns] = [0, 0, 0].map(() => new Int32Array(map.size + 1));
  for (let unit = 0; unit < map.size; unit++) {
    const part = plan[unit], hasMoved = earlier && earlier[unit] !== part;
    let fill = colours[part + 1];
    if (shading) fill = shaded(fill, shading.levels[unit]);
    fills[unit + 1] = earlier && !hasMoved && !(isPreview && marks[unit] === PAINTED)
      ? mixed(fill, WHITE, 0.66)
      : fill;
    sides[unit + 1] = 2 * (part + 2) + (hasMoved ? 1 : 0);
    if (view === "before") continue;
    if (marks[unit] === LOCKED || locked.has(part)) patterns[unit + 1] = HATCH;
    else if (marks[unit] === PAINTED) patterns[unit + 1] = DOTS;
  }
  for (const unit of work.lit) patterns[unit + 1] = STRIPES;
  return { fills, sides, patterns, regions: work.regions };
}

/** The pixels in which two looks differ. */
export function changedWindow(raster, look, old) {
  if (!old || old.regions !== look.regions) return [0, 0, raster.width, raster.height];
  let [left, top, right, bottom] = [raster.width, raster.height, 0, 0];
  for (let id = 1; id < look.fills.length; id++) {
    const isSame = look.fills[id] === old.fills[id] && look.sides[id] === old.sides[id];
    if (isSame && look.patterns[id] === old.patterns[id]) continue;
    const [x0, y0, x1, y1] = raster.window(id - 1, raster.dot + 4);
    if (x0 >= x1 || y0 >= y1) continue;
    [left, top] = [Math.min(left, x0), Math.min(top, y0)];
    [right, bottom] = [Math.max(right, x1), Math.max(bottom, y1)];
  }
  return [left, top, right, bottom];
}

function patterned(fill, pattern, x, y) {
  if (pattern === DOTS) return x % 10 < 3 && y % 10 < 3 ? mixed(fill, INK, 0.6) : fill;
  if (pattern === HATCH) return (x + y) % 12 < 2 ? mixed(fill, INK, 0.6) : fill;
  return (x - y + 12000) % 12 < 7 ? RED : WHITE;
}

/** A border is where the pixels beside one belong to another unit, region or part. */
export function colourPixels(pixels, raster, look, [x0, y0, x1, y1]) {
  const { ids, width, height, map: { kind, widths } } = raster;
  const { fills, sides, patterns, regions } = look;
  const least = LEAST_OUTLINED * raster.density / raster.scale, hasBorders = kind === "areas";
  for (let y = Math.max(1, y0); y < Math.min(height - 2, y1); y++) {
    for (let x = Math.max(1, x0), end = Math.min(width - 2, x1); x < end; x++) {
      const at = y * width + x, id = ids[at];
      let colour = patterns[id] ? patterned(fills[id], patterns[id], x, y) : fills[id];
      const a = ids[at + 1], b = ids[at + width], c = ids[at - 1], d = ids[at - width];
      if (hasBorders && (a !== id || b !== id || c !== id || d !== id)) {
        if (differs(sides, id, a, b, c, d)) colour = INK;
        else if (regions && differs(regions, id, a, b, c, d)) colour = WHITE;
        else if (a !== id || b !== id) {
          colour = mixed(colour, INK, widths[id - 1] > least ? 0.24 : 0.08);
        }
      }
      const e = ids[at + 2], f = ids[at + 2 * width];
      if (hasBorders && (e !== id || f !== id) && differs(sides, id, e, f, id, id)) colour = INK;
      pixels[at] = colour;
    }
  }
}

function differs(values, id, a, b, c, d) {
  const own = values[id];
  return values[a] !== own || values[b] !== own || values[c] !== own || values[d] !== own;
}
