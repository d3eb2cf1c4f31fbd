// The map on the screen. While it moves, the browser's compositor shifts finished pictures: the
// last view, over one of the whole map. It is drawn again only once it has come to rest.

import { find } from "./dom.js";
import { changedWindow, colourPixels, lookOfUnits } from "./look.js";
import { drawOverlay, placeTiles } from "./overlay.js";
import { Raster } from "./raster.js";
import { on, update } from "./work.js";

const REST = 140; // milliseconds without movement
const DENSITY = 2; // on a plain screen too, where it smooths the borders
const MOST_PIXELS = 6e6;
const MOST_ZOOM = 50000;

class Picture {
  constructor(canvas, map, frame, density) {
    Object.assign(this, { canvas, frame: { ...frame }, raster: new Raster(map, frame, density) });
    const { width, height } = this.raster;
    Object.assign(canvas, { width, height });
    Object.assign(canvas.style, { width: `${width / density}px`, height: `${height / density}px` });
    this.image = new ImageData(width, height);
  }

  show(look) {
    const [x0, y0, x1, y1] = changedWindow(this.raster, look, this.look);
    this.look = look;
    if (x0 >= x1 || y0 >= y1) return;
    colourPixels(new Int32Array(this.image.data.buffer), this.raster, look, [x0, y0, x1, y1]);
    this.canvas.getContext("2d").putImageData(this.image, 0, 0, x0, y0, x1 - x0, y1 - y0);
  }
}

export class View {
  #picture;
  #overview;
  #timer = 0;
  #isDue = false;

  constructor(map) {
    this.map = map;
    this.element = find("#map");
    this.frame = this.#frameAround(map.everything);
    this.#draw();
    on("look", () => this.#recolourSoon());
    on("part", () => this.#recolourSoon());
    new ResizeObserver(() => this.#resize()).observe(this.element);
    find("#fit").onclick = () => this.zoomTo(map.everything);
    find("#closer").onclick = () => this.zoom(1.6);
    find("#farther").onclick = () => this.zoom(1 / 1.6);
  }

  pan(dx, dy) {
    this.frame.left -= dx / this.frame.scale;
    this.frame.top -= dy / this.frame.scale;
    this.#move();
  }

  zoom(factor, x = this.frame.width / 2, y = this.frame.height / 2) {
    const { frame } = this, whole = this.#wholeMap().frame.scale;
    const scale = Math.max(whole / 3, Math.min(whole * MOST_ZOOM, frame.scale * factor));
    frame.left += x / frame.scale - x / scale;
    frame.top += y / frame.scale - y / scale;
    frame.scale = scale;
    this.#move();
  }

  zoomTo(units, room = 1.08) {
    if (!units.length) return;
    this.frame = this.#frameAround(units, room);
    this.#draw();
  }

  /** Zooms out if some of these units are out of sight. */
  include(units) {
    const { raster } = this.#atRest();
    const isHidden = (unit) => {
      const [x0, y0, x1, y1] = raster.window(unit, 1);
      return x0 >= x1 || y0 >= y1;
    };
    if (units.some(isHidden)) this.zoomTo(units, 1.5);
  }

  lightUp(units) {
    update({ lit: units });
    this.zoomTo(units, units.length < 10 ? 4 : 1.4);
  }

  /** The unit at a point of the screen or close to it, or else -1. */
  unitAt(x, y) {
    const { raster } = this.#picture, { density, ids } = raster;
    let id = 0;
    for (const radius of this.#timer ? [] : [0.5, 3, 8]) {
      raster.eachInDisc(x * density, y * density, radius * density, (at) => id ||= ids[at]);
    }
    return id - 1;
  }

  /** The units that a disc touches, even those that are smaller than a pixel. */
  unitsIn(x, y, radius) {
    const { raster, frame: { left, top, scale } } = this.#atRest(), { density, ids } = raster;
    const { centres, size } = this.map, units = new Set();
    raster.eachInDisc(x * density, y * density, radius * density, (at) => {
      if (ids[at]) units.add(ids[at] - 1);
    });
    const [mapX, mapY, reach] = [left + x / scale, top + y / scale, (radius / scale) ** 2];
    for (let unit = 0; unit < size; unit++) {
      const dx = centres[2 * unit] - mapX, dy = centres[2 * unit + 1] - mapY;
      if (dx * dx + dy * dy <= reach) units.add(unit);
    }
    return units;
  }

  settle() {
    if (this.#timer) this.#draw();
  }

  #atRest() {
    this.settle();
    return this.#picture;
  }

  #frameAround(units, room = 1.08) {
    const { boxes, spacing } = this.map,
      { clientWidth: width, clientHeight: height } = this.element;
    let [x0, y0, x1, y1] = [Infinity, Infinity, -Infinity, -Infinity];
    for (const unit of units) {
      if (Number.isNaN(boxes[4 * unit])) continue;
      [x0, y0] = [Math.min(x0, boxes[4 * unit]), Math.min(y0, boxes[4 * unit + 1])];
      [x1, y1] = [Math.max(x1, boxes[4 * unit + 2]), Math.max(y1, boxes[4 * unit + 3])];
    }
    if (x0 > x1) return this.frame;
    const scale = 1 / (room * Math.max((x1 - x0) / width, (y1 - y0) / height) || spacing / 100);
    const [left, top] = [(x0 + x1 - width / scale) / 2, (y0 + y1 - height / scale) / 2];
    return { left, top, scale, width, height };
  }

  #resize() {
    const { clientWidth: width, clientHeight: height } = this.element, { frame } = this;
    if (!width || !height || (width === frame.width && height === frame.height)) return;
    this.pan((width - frame.width) / 2, (height - frame.height) / 2);
    Object.assign(frame, { width, height });
  }

  #wholeMap() {
    const { map } = this;
    return this.#overview ??= new Picture(
      find("#overview"),
      map,
      this.#frameAround(map.everything),
      1,
    );
  }

  #move() {
    const overview = this.#wholeMap(), { frame, look } = this.#picture;
    if (overview.look !== look) overview.show(look);
    this.#shift(overview.canvas, overview.frame);
    for (const each of ["#picture", "#overlay", "#tiles"]) this.#shift(find(each), frame);
    this.element.classList.add("moving");
    clearTimeout(this.#timer);
    const wait = () => this.#timer = setTimeout(() => this.isHeld ? wait() : this.#draw(), REST);
    wait();
  }

  #shift(element, drawn) {
    const { left, top, scale } = this.frame;
    const [x, y] = [(drawn.left - left) * scale, (drawn.top - top) * scale];
    element.style.transform = `translate(${x}px, ${y}px) scale(${scale / drawn.scale})`;
  }

  #draw() {
    clearTimeout(this.#timer);
    this.#timer = 0;
    const { frame, map } = this;
    const density = Math.min(DENSITY, Math.sqrt(MOST_PIXELS / (frame.width * frame.height)));
    this.#picture = new Picture(find("#picture"), map, frame, density);
    this.#recolour();
    placeTiles(map, frame);
    for (const each of ["#picture", "#overlay", "#tiles"]) this.#shift(find(each), frame);
    this.element.classList.remove("moving");
  }

  #recolourSoon() {
    if (!this.#isDue) requestAnimationFrame(() => this.#recolour());
    this.#isDue = true;
  }

  #recolour() {
    this.#isDue = false;
    this.#picture.show(lookOfUnits(this.map));
    drawOverlay(this.#picture.raster);
  }
}
