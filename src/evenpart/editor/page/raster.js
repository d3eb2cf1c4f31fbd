// Which unit lies under each pixel. Colours, borders, labels and the brush all go by this, so
// that neither painting nor panning touches a shape.

const LINE_RADIUS = 1.3; // in the page's pixels

/** Each unit's left, top, right and bottom. */
export function boxesOf({ xy, ends, owners }, centres) {
  const boxes = new Float32Array(2 * centres.length);
  for (let at = 0; at < centres.length; at += 2) {
    boxes[2 * at] = boxes[2 * at + 2] = centres[at];
    boxes[2 * at + 1] = boxes[2 * at + 3] = centres[at + 1];
  }
  for (let path = 0, corner = 0; path < ends.length; path++) {
    const box = 4 * owners[path];
    for (; corner < ends[path]; corner++) {
      const x = xy[2 * corner], y = xy[2 * corner + 1];
      if (x < boxes[box]) boxes[box] = x;
      if (y < boxes[box + 1]) boxes[box + 1] = y;
      if (x > boxes[box + 2]) boxes[box + 2] = x;
      if (y > boxes[box + 3]) boxes[box + 3] = y;
    }
  }
  return boxes;
}

export class Raster {
  /** The map's point (left, top) is the first pixel. `density` is pixels for one of the page. */
  constructor(map, { left, top, scale, width, height }, density) {
    Object.assign(this, { map, left, top, density, scale: scale * density });
    this.width = Math.ceil(width * density);
    this.height = Math.ceil(height * density);
    this.ids = new Int32Array(this.width * this.height); // the unit plus 1, or 0
    this.dot = density * Math.max(1.5, Math.min(4.5, 0.12 * map.spacing * scale));
    if (map.kind === "areas") this.#fillAreas();
    else this.#strokeLines();
    if (map.kind === "network") this.#stampDots();
  }

  /** The pixels that a unit may touch, as left, top, right and bottom. */
  window(unit, margin) {
    const { map: { boxes }, left, top, scale } = this;
    return [
      Math.max(0, Math.floor((boxes[4 * unit] - left) * scale - margin)),
      Math.max(0, Math.floor((boxes[4 * unit + 1] - top) * scale - margin)),
      Math.min(this.width, Math.ceil((boxes[4 * unit + 2] - left) * scale + margin)),
      Math.min(this.height, Math.ceil((boxes[4 * unit + 3] - top) * scale + margin)),
    ];
  }

  /** Calls `visit` with the place in `ids` of each pixel of a disc. */
  eachInDisc(x, y, radius, visit) {
    const last = Math.min(this.height - 1, y + radius);
    for (let row = Math.max(0, Math.ceil(y - radius)); row <= last; row++) {
      const half = Math.sqrt(Math.max(0, radius ** 2 - (row - y) ** 2));
      const end = Math.min(this.width - 1, x + half);
      for (let at = Math.max(0, Math.ceil(x - half)); at <= end; at++) visit(row * this.width + at);
    }
  }

  // Each side flips a switch in every row that it crosses, and a sweep fills between the switches.
  #fillAreas() {
    const { ids, width, map: { paths: { ends, owners } } } = this;
    const flips = new Uint8Array(ids.length);
    for (let path = 0; path < ends.length;) {
      const unit = owners[path], box = this.window(unit, 1);
      const [x0, y0, x1, y1] = box, isInView = x0 < x1 && y0 < y1;
      for (; path < ends.length && owners[path] === unit; path++) {
        if (isInView) this.#flipAlong(path ? ends[path - 1] : 0, ends[path], box, flips);
      }
      for (let row = y0; isInView && row < y1; row++) {
        for (let at = row * width + x0, end = row * width + x1, inside = 0; at < end; at++) {
          inside ^= flips[at];
          flips[at] = 0;
          if (inside) ids[at] = unit + 1;
        }
      }
    }
  }

  #flipAlong(first, end, [x0, y0, x1, y1], flips) {
    const { left, top, scale, width, map: { paths: { xy } } } = this;
    let ax = (xy[2 * first] - left) * scale, ay = (xy[2 * first + 1] - top) * scale;
    for (let corner = first + 1; corner < end; corner++) {
      const bx = (xy[2 * corner] - left) * scale, by = (xy[2 * corner + 1] - top) * scale;
      const last = Math.min(y1, Math.max(ay, by));
      for (let row = Math.max(y0, Math.ceil(Math.min(ay, by))); row < last; row++) {
        const x = Math.max(x0, Math.ceil(ax + (row - ay) * (bx - ax) / (by - ay)));
        if (x < x1) flips[row * width + x] ^= 1;
      }
      ax = bx;
      ay = by;
    }
  }

  #strokeLines() {
    const { ids, left, top, scale, width, height, map: { kind, paths: { xy, ends, owners } } } =
      this;
    const radius = this.density * (kind === "lines" ? LINE_RADIUS : LINE_RADIUS / 1.5);
    for (let path = 0; path < ends.length; path++) {
      const stamp = (at) => ids[at] = owners[path] + 1;
      for (let corner = path ? ends[path - 1] : 0; corner + 1 < ends[path]; corner++) {
        const x = (xy[2 * corner] - left) * scale, y = (xy[2 * corner + 1] - top) * scale;
        const dx = (xy[2 * corner + 2] - left) * scale - x;
        const dy = (xy[2 * corner + 3] - top) * scale - y;
        const [across, down] = [stretchInside(x, dx, width), stretchInside(y, dy, height)];
        const step = 1 / Math.max(1, Math.hypot(dx, dy)), last = Math.min(1, across[1], down[1]);
        for (let share = Math.max(0, across[0], down[0]); share <= last; share += step) {
          this.eachInDisc(x + share * dx, y + share * dy, radius, stamp);
        }
      }
    }
  }

  #stampDots() {
    const { ids, left, top, scale, map: { centres, size } } = this;
    for (let unit = 0; unit < size; unit++) {
      const [x, y] = [(centres[2 * unit] - left) * scale, (centres[2 * unit + 1] - top) * scale];
      this.eachInDisc(x, y, this.dot, (at) => ids[at] = unit + 1);
    }
  }
}

/** The shares of a step between which it lies in 0..size. */
function stretchInside(from, step, size) {
  const [one, other] = [-from / (step || 1e-9), (size - from) / (step || 1e-9)];
  return [Math.min(one, other), Math.max(one, other)];
}
