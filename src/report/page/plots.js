// Reads values off each plot, and zooms it. The image stays as it is: a panel that is zoomed is
// drawn again over it. `plot/probe.rs` describes the data. Values on a log axis are logarithms here.
"use strict";

/** How near the pointer must be to a curve, and the shortest drag that zooms, in lines of text. */
const REACH = 2.5, SHORTEST_DRAG = 0.5;
/** The data are in single precision, so a closer look would show nothing. */
const DEEPEST = 1e-5;

function add(parent, tag, attributes = {}, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return parent.appendChild(made);
}

const between = (value, [a, b], [c, d]) => c + ((value - a) / (b - a)) * (d - c);
const toPixel = (axis, value) => between(axis.log ? Math.log10(value) : value, axis.shown, axis.pixels);
const toValue = (axis, pixel) => between(pixel, axis.pixels, axis.shown);
const ordered = (pair) => [...pair].sort((a, b) => a - b);
const isInside = (frame, at) =>
  frame.axes.every(({ pixels: [a, b] }, k) => (at[k] - a) * (at[k] - b) <= 0);

function digits(value, count) {
  const round = Number(value.toPrecision(count));
  const isPlain = round === 0 || (Math.abs(round) >= 1e-3 && Math.abs(round) < 1e6);
  return (isPlain ? String(round) : round.toExponential()).replaceAll("-", "−");
}

/** Round values about `spacing` pixels apart. */
function ticks(axis, spacing) {
  const [low, high] = ordered(axis.shown);
  const count = Math.max(2, Math.abs(axis.pixels[1] - axis.pixels[0]) / spacing);
  const multiples = (low, high, least) => {
    const decade = 10 ** Math.floor(Math.log10(least));
    const step = decade * [1, 2, 5, 10].find((times) => times * decade >= least);
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
  };
  const even = (low, high) => multiples(low, high, (high - low) / count);
  if (!axis.log) return even(low, high);
  if (high - low < 2) return even(10 ** low, 10 ** high);
  return multiples(low, high, Math.max(1, (high - low) / count)).map((power) => 10 ** power);
}

class Plot {
  constructor(figure) {
    Object.assign(this, JSON.parse(figure.dataset.plot));
    const picture = figure.querySelector("picture");
    this.image = picture.querySelector("img");
    this.svg = add(picture, "svg", { class: "probe" });
    [this.zoomed, this.pointer] = [add(this.svg, "g"), add(this.svg, "g", { class: "pointer" })];
    this.reading = picture.appendChild(document.createElement("output"));
    const source = picture.querySelector("source");
    this.narrow = matchMedia(source ? source.media : "not all");
    this.narrow.addEventListener("change", () => this.reset());
    this.reset();
    this.listen();
    this.addButtons(figure.querySelector("figcaption"));
  }

  listen() {
    const on = (name, handle) =>
      this.svg.addEventListener(name, (event) => {
        const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM().inverse());
        handle([at.x, at.y], event);
      }, { passive: false });
    on("pointerdown", (at, event) => {
      this.start = this.point(at, event) && event.pointerType === "mouse" && event.button === 0 ? at : null;
      if (this.start) this.svg.setPointerCapture(event.pointerId);
    });
    on("pointermove", (at, event) => (this.start ? this.outline(at) : this.point(at, event)));
    on("pointerup", (at) => {
      const start = this.start;
      this.start = null;
      if (start?.every((from, k) => Math.abs(at[k] - from) > SHORTEST_DRAG * this.view.text)) {
        const box = (axis, k) => ordered([start[k], at[k]]).map((pixel) => toValue(axis, pixel));
        this.show((axis, k) => (k === 0 ? box(axis, k) : box(axis, k).reverse()));
      }
    });
    on("pointerleave", (_, event) => event.pointerType === "mouse" && this.clear());
    on("dblclick", () => this.reset());
    // A trackpad's pinch arrives as the wheel with Ctrl.
    on("wheel", (at, event) => {
      if (!(event.ctrlKey || event.metaKey) || !this.point(at, event)) return;
      event.preventDefault();
      this.scale(Math.exp(Math.max(-0.3, Math.min(0.3, event.deltaY / 100))));
    });
  }

  addButtons(caption) {
    const buttons = Object.assign(document.createElement("span"), { className: "zoom" });
    for (const [textContent, title, onclick] of [
      ["+", "Zoom in. Or drag a box, or hold Ctrl and scroll", () => this.scale(0.5)],
      ["−", "Zoom out", () => this.scale(2)],
      ["↺", "Show all. Or double-click", () => this.reset()],
    ]) buttons.append(Object.assign(document.createElement("button"), { textContent, title, onclick }));
    caption.prepend(buttons);
  }

  clear() {
    this.pointer.replaceChildren();
    this.reading.textContent = "";
  }

  reset() {
    this.view = this.views[Number(this.narrow.matches)];
    this.svg.setAttribute("viewBox", `0 0 ${this.view.size.join(" ")}`);
    for (const frame of this.view.frames) frame.axes.forEach((axis) => (axis.shown = axis.ends));
    [this.frame, this.focus] = [this.view.frames[0], null];
    this.show((axis) => axis.ends);
  }

  /** Tells of the nearest point of a curve, or else of the place. Returns whether that is in a panel. */
  point(at, event) {
    this.clear();
    const index = this.view.frames.findIndex((frame) => isInside(frame, at));
    if (index < 0) return false;
    const { axes } = (this.frame = this.view.frames[index]);
    this.focus = axes.map((axis, k) => toValue(axis, at[k]));
    let best = { distance: REACH * this.view.text };
    for (const curve of this.curves[index] ?? []) {
      curve.points.forEach((point, i) => {
        const pixel = point.map((value, k) => toPixel(axes[k], value));
        // A point answers for the nearer half of the line to each side of it.
        for (const other of curve.line === "none" ? [point] : [curve.points[i - 1], curve.points[i + 1]]) {
          const [dx, dy] = (other ?? point).map((value, k) => toPixel(axes[k], value) - pixel[k]);
          const [x, y] = [at[0] - pixel[0], at[1] - pixel[1]];
          const part = Math.max(0, Math.min(0.5, (x * dx + y * dy) / (dx * dx + dy * dy) || 0));
          const distance = Math.hypot(x - part * dx, y - part * dy);
          if (distance < best.distance) best = { distance, curve, point, pixel };
        }
      });
    }
    const values = best.point ?? this.focus.map((value, k) => (axes[k].log ? 10 ** value : value));
    const lines = values.map((value, k) => `${axes[k].name} = ${digits(value, best.point ? 5 : 3)}`);
    this.reading.textContent = [best.curve?.label, ...lines].filter(Boolean).join("\n");
    if (best.pixel && isInside(this.frame, best.pixel)) {
      const [cx, cy] = best.pixel;
      add(this.pointer, "circle", { cx, cy, r: 4.5, fill: "#fff", stroke: `rgb(${best.curve.colour})`, "stroke-width": 2 });
    }
    const { left, top, width } = this.svg.getBoundingClientRect();
    const { offsetWidth, offsetHeight, style } = this.reading;
    style.left = `${Math.max(0, Math.min(event.clientX - left + 12, width - offsetWidth))}px`;
    style.top = `${event.clientY - top - offsetHeight - 12}px`;
    return true;
  }

  outline(at) {
    this.clear();
    const [[x, y], [toX, toY]] = [this.start, at];
    add(this.pointer, "path", { d: `M${x},${y}H${toX}V${toY}H${x}Z`, fill: "#8884", stroke: "#444" });
  }

  /** Zooms about the place last pointed at. */
  scale(factor) {
    this.show(({ shown }, k) => {
      const centre = this.focus?.[k] ?? (shown[0] + shown[1]) / 2;
      return shown.map((end) => centre + factor * (end - centre));
    });
  }

  /** Gives the panel's axes the ranges that `wanted` asks for, as far as the whole plot allows. */
  show(wanted) {
    const ranges = this.frame.axes.map((axis, k) => wanted(axis, k).map((end) => between(end, axis.ends, [0, 1])));
    const widths = ranges.map(([from, to]) => Math.max(DEEPEST, Math.min(1, to - from)));
    // A picture keeps its equal scales.
    if (this.curves.length === 0) widths.fill(Math.max(...widths));
    this.frame.axes.forEach((axis, k) => {
      const from = Math.max(0, Math.min(1 - widths[k], (ranges[k][0] + ranges[k][1] - widths[k]) / 2));
      axis.shown = widths[k] > 0.999 ? axis.ends : [from, from + widths[k]].map((end) => between(end, [0, 1], axis.ends));
    });
    this.clear();
    this.zoomed.replaceChildren();
    this.view.frames.forEach((frame, index) => {
      if (frame.axes.some((axis) => axis.shown !== axis.ends)) this.draw(frame, this.curves[index]);
    });
  }

  draw({ axes: [x, y], margins }, curves) {
    const [[left, right], [bottom, top], size] = [x.pixels, y.pixels, this.view.text];
    const box = (left, top, right, bottom) => ({ x: left, y: top, width: right - left, height: bottom - top });
    const [area, parent] = [box(left, top, right, bottom), add(this.zoomed, "g", { "font-size": 0.75 * size })];
    // The old labels go, and a section under the panel, which would no longer line up.
    add(parent, "rect", { ...box(margins[0], top - 0.45 * size, right + 0.9 * size, bottom + 1.6 * size), fill: "#fff" });
    if (margins[1]) add(parent, "rect", { ...box(left, bottom + 3.1 * size, right, margins[1]), fill: "#fff" });
    const clipped = add(parent, "svg", { ...area, viewBox: Object.values(area).join(" "), fill: "none" });
    for (const value of ticks(x, 4.5 * size)) {
      add(clipped, "path", { d: `M${toPixel(x, value)},${top}V${bottom}`, stroke: "#e8e8e8" });
      add(parent, "text", { x: toPixel(x, value), y: bottom + 1.1 * size, "text-anchor": "middle" }, digits(value, 9));
    }
    for (const value of ticks(y, 2.4 * size)) {
      add(clipped, "path", { d: `M${left},${toPixel(y, value)}H${right}`, stroke: "#e8e8e8" });
      add(parent, "text", { x: left - 0.3 * size, y: toPixel(y, value) + 0.25 * size, "text-anchor": "end" }, digits(value, 9));
    }
    if (!curves) {
      const moved = (axis, pixel) => between(between(pixel, axis.pixels, axis.ends), axis.shown, axis.pixels);
      const [width, height] = this.view.size;
      add(clipped, "image", { ...box(moved(x, 0), moved(y, 0), moved(x, width), moved(y, height)), href: this.image.src });
    }
    for (const { points, colour, line, marked } of curves ?? []) {
      const [pixels, stroke] = [points.map(([a, b]) => [toPixel(x, a), toPixel(y, b)]), `rgb(${colour})`];
      const dashes = line === "dashed" ? "7 4" : "none";
      if (line !== "none") add(clipped, "polyline", { points: pixels.join(" "), stroke, "stroke-width": 1.6, "stroke-dasharray": dashes });
      for (const [cx, cy] of marked ? pixels : []) add(clipped, "circle", { cx, cy, r: 3, stroke, fill: line === "none" ? "none" : stroke });
    }
    add(parent, "rect", { ...area, fill: "none", stroke: "#000" });
    if (curves) add(parent, "text", { x: left + 0.4 * size, y: top + size }, y.name);
  }
}

for (const figure of document.querySelectorAll("figure[data-plot]")) new Plot(figure);
