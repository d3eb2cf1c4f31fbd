// Adds pointing and zooming to the figure. The page of one plan is complete without it.
// Users' text reaches the page only through textContent.

const DEEPEST_ZOOM = 200;
const DOT_REACH = 14; // pixels from which a dot or a line can be pointed at
const LARGEST_DOT = 10; // pixels to which zooming grows a dot
const DRAG_START = 4; // pixels that tell a drag from a click

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

/** Returns a function that lets go of the figure, and gives the view for the next one. */
function startFigure(tips, earlierView = null) {
  const drawing = byId("drawing");
  const tip = byId("tip");
  const { width, height } = drawing.viewBox.baseVal;
  const dotSize = parseFloat(drawing.style.getPropertyValue("--dot"));
  const labelPixels = JSON.parse(drawing.dataset.pixels);
  const labels = [...drawing.querySelectorAll(".label")].map((label) => ({
    label,
    leader: label.parentNode.querySelector(`.leader[data-part="${label.dataset.part}"]`),
    anchor: JSON.parse(label.dataset.anchor).join(" "),
    spots: JSON.parse(label.dataset.spots),
  }));
  // The straight stretches of a network's marks. A dot is one without length.
  const stretches = [...drawing.querySelectorAll(".network [data-mark]")].flatMap((mark) => {
    const lines = mark.getAttribute("d").match(/M[^Mh]+/g) ?? [];
    return lines.flatMap((line) => {
      const at = line.slice(1).split(" ").map(Number);
      return Array.from({ length: Math.max(1, at.length / 2 - 1) }, (_, step) => {
        const [x, y, toX = x, toY = y] = at.slice(2 * step, 2 * step + 4);
        return { mark, x, y, dx: toX - x, dy: toY - y };
      });
    });
  });

  // The view

  let view = earlierView ?? { x: width / 2, y: height / 2, zoom: 1 };

  const unitsPerPixel = () => 1 / drawing.getScreenCTM().a;
  const onCanvas = (event) =>
    new DOMPoint(event.clientX, event.clientY).matrixTransform(drawing.getScreenCTM().inverse());

  function look(x, y, zoom) {
    const [across, down] = [width / zoom, height / zoom];
    view = {
      x: clamp(x, across / 2, width - across / 2),
      y: clamp(y, down / 2, height - down / 2),
      zoom,
    };
    drawing.setAttribute(
      "viewBox",
      [view.x - across / 2, view.y - down / 2, across, down].join(" "),
    );
    drawing.classList.toggle("zoomed", zoom > 1);
    const grown = clamp(dotSize * Math.sqrt(zoom), dotSize, Math.max(dotSize, LARGEST_DOT));
    if (stretches.length) drawing.style.setProperty("--dot", `${grown}px`);
    const pixel = unitsPerPixel();
    drawing.style.setProperty("--px", pixel);
    placeLabels(pixel);
  }

  // Each label has a spot for several sizes of the drawing. Take the largest that has been reached.
  function placeLabels(pixel) {
    const size = Math.max(0, labelPixels.findLastIndex((units) => units >= pixel));
    for (const { label, leader, anchor, spots } of labels) {
      const spot = spots[Math.min(size, spots.length - 1)];
      const place = spot ? spot.join(" ") : anchor;
      label.setAttribute("transform", `translate(${place})`);
      label.classList.toggle("cramped", !spot);
      leader.firstChild.setAttribute("d", `M${anchor} ${place}`);
      for (const element of [label, leader]) element.classList.toggle("out", place !== anchor);
    }
  }

  function zoomBy(factor, fixed = view) {
    const zoom = clamp(view.zoom * factor, 1, DEEPEST_ZOOM);
    const kept = view.zoom / zoom;
    look(fixed.x + (view.x - fixed.x) * kept, fixed.y + (view.y - fixed.y) * kept, zoom);
  }

  // Lighting one part in the drawing and in the table

  let lit = null;
  let pinned = null;

  function light(part, dimOthers) {
    drawing.classList.toggle("focused", part !== null && dimOthers);
    if (part === lit) return;
    lit = part;
    for (const element of document.querySelectorAll(".lit")) element.classList.remove("lit");
    for (const element of document.querySelectorAll(`[data-part="${part}"]`)) {
      element.classList.add("lit");
    }
  }

  function pin(part) {
    pinned = part === pinned ? null : part;
    light(pinned, true);
  }

  function revealRow(part) {
    const row = document.querySelector(`tr[data-part="${part}"]`);
    if (row) byId("rows").scrollTop = row.offsetTop - byId("rows").clientHeight / 2;
  }

  // The tip

  function markAt(event) {
    if (!stretches.length) return event.target.closest("[data-mark]");
    const { x, y } = onCanvas(event);
    const reach = event.target.matches(".ground") ? Infinity : DOT_REACH * unitsPerPixel();
    let [nearest, least] = [null, reach];
    for (const { mark, x: fromX, y: fromY, dx, dy } of stretches) {
      const along = clamp(((x - fromX) * dx + (y - fromY) * dy) / (dx * dx + dy * dy || 1), 0, 1);
      const distance = Math.hypot(fromX + along * dx - x, fromY + along * dy - y);
      if (distance < least) [nearest, least] = [mark, distance];
    }
    return nearest;
  }

  function partOf(mark) {
    return (byId("view-before")?.checked && mark.dataset.was) || mark.parentNode.dataset.part;
  }

  function pointAt(mark, event) {
    tip.hidden = !mark;
    byId("pointed").setAttribute("d", mark ? mark.getAttribute("d") : "");
    if (pinned === null) light(mark ? partOf(mark) : null, false);
    if (!mark) return;
    const [title, ...amounts] = tips.marks[mark.dataset.mark];
    tip.replaceChildren(
      element("b", title),
      element("small", tips.roles[mark.dataset.mark]),
      ...amounts.flatMap((
        amount,
        at,
      ) => [element("span", tips.weights[at]), element("data", amount)]),
    );
    const beside = (
      at,
      size,
      room,
    ) => (at + 16 + size < room ? at + 16 : Math.max(0, at - 16 - size));
    tip.style.left = `${beside(event.clientX, tip.offsetWidth, innerWidth)}px`;
    tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
  }

  // Shading by a ratio

  function shade({ shading: chosen, units }) {
    const shading = tips.shadings[chosen];
    const paint = (element, digit) => {
      element.style.color = shading?.colours[digit] ?? "";
      element.style.stroke = stretches.length && element.dataset.mark ? element.style.color : "";
    };
    drawing.classList.toggle("shaded", Boolean(shading));
    for (const ground of drawing.querySelectorAll(":scope > .ground")) {
      paint(ground, shading?.parts[ground.dataset.part - 1]);
    }
    for (const mark of drawing.querySelectorAll("[data-mark]")) {
      const byPart = shading?.parts[mark.parentNode.dataset.part - 1];
      paint(mark, units === undefined ? byPart : shading.units[mark.dataset.mark]);
    }
    for (const edges of drawing.querySelectorAll("g[data-part] > .edges")) {
      const byPart = shading?.colours[shading.parts[edges.parentNode.dataset.part - 1]];
      edges.style.stroke = (units === undefined && byPart) || "";
    }
    for (const { label } of labels) {
      label.classList.toggle("met", Boolean(shading?.met[label.dataset.part - 1]));
    }
    document.querySelectorAll(".legend").forEach((
      legend,
      at,
    ) => (legend.hidden = `${at}` !== chosen));
  }

  // Events

  let press = null;

  drawing.addEventListener("pointerdown", (event) => {
    press = { x: event.clientX, y: event.clientY, view, dragged: false };
  });
  drawing.addEventListener("pointermove", (event) => {
    if (press && event.buttons) {
      const [right, down] = [event.clientX - press.x, event.clientY - press.y];
      press.dragged ||= Math.hypot(right, down) > DRAG_START;
      if (press.dragged) {
        const pixel = unitsPerPixel();
        look(press.view.x - right * pixel, press.view.y - down * pixel, view.zoom);
        return pointAt(null);
      }
    }
    pointAt(markAt(event), event);
  });
  drawing.addEventListener("pointerleave", () => pointAt(null));
  drawing.addEventListener("click", (event) => {
    if (press?.dragged) return;
    const mark = markAt(event);
    pin(null);
    pointAt(mark, event);
    if (mark) revealRow(partOf(mark));
  });
  drawing.addEventListener(
    "dblclick",
    (event) => zoomBy(event.shiftKey ? 0.5 : 2, onCanvas(event)),
  );
  drawing.addEventListener(
    "wheel",
    (event) => {
      // Until the reader has zoomed in, a plain wheel scrolls the page. A pinch comes with ctrlKey.
      if (view.zoom === 1 && !event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      zoomBy(Math.exp(-clamp(event.deltaY, -40, 40) / 150), onCanvas(event));
    },
    { passive: false },
  );

  for (const row of document.querySelectorAll("tr[data-part]")) {
    row.addEventListener("pointerenter", () => light(pinned ?? row.dataset.part, true));
    row.addEventListener("pointerleave", () => light(pinned, true));
    row.addEventListener("click", () => pin(row.dataset.part));
  }

  for (const button of document.querySelectorAll(".close-up")) {
    const [left, bottom, right, top] = JSON.parse(button.dataset.window);
    button.addEventListener("click", () => {
      const pixel = Math.max(
        (right - left) / drawing.clientWidth,
        (bottom - top) / drawing.clientHeight,
      );
      const zoom = clamp((view.zoom * unitsPerPixel()) / pixel, 1, DEEPEST_ZOOM);
      look((left + right) / 2, (top + bottom) / 2, zoom);
    });
  }

  byId("views")?.addEventListener("change", (event) => shade(event.target.dataset));
  for (const choice of document.querySelectorAll("#views, #views label")) choice.hidden = false;

  byId("zoom-in").addEventListener("click", () => zoomBy(2));
  byId("zoom-out").addEventListener("click", () => zoomBy(0.5));
  byId("zoom-reset").addEventListener("click", () => zoomBy(0));
  const resizing = new ResizeObserver(() => zoomBy(1));
  resizing.observe(byId("stage"));
  byId("zoom").hidden = byId("hint").hidden = false;
  zoomBy(1);
  return () => {
    resizing.disconnect();
    tip.hidden = true;
    return view;
  };
}

if (byId("drawing")) startFigure(JSON.parse(byId("tips").textContent));
