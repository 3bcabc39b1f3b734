// A canvas that pans and zooms over one photograph. Points and boxes are in the photograph's own pixels.

import { h } from "./dom.js";
import { Tiles } from "./tiles.js";

const LEAST_DRAG = 4;
const GREATEST_SCALE = 24;
const SAMPLED = 100;

export const contains = ([x, y, width, height], [px, py]) => px >= x && px <= x + width && py >= y && py <= y + height;
export const centreOf = ([x, y, width, height]) => [x + width / 2, y + height / 2];
export const between = ([ax, ay], [bx, by]) => [Math.min(ax, bx), Math.min(ay, by), Math.abs(ax - bx), Math.abs(ay - by)];

export class Viewer {
  scale = 1;
  centre = [0, 0];
  photograph = null;
  /** Draws over the photograph, in the pixels of the screen. */
  overlay = () => {};
  /** For a press at a point, gives what a drag does as { move, end }, or nothing to pan. */
  onpress = () => null;
  onclick = () => {};
  onzoom = () => {};
  #tiles = null;
  #frame = 0;
  #pointers = new Map();
  #gesture = null;
  #pending = null;
  #size = [0, 0];

  constructor(label) {
    this.canvas = h("canvas", { tabIndex: 0, role: "img", "aria-label": label });
    this.ground = h("canvas.ground"); // The photograph lies under what is drawn on it, so that it alone can be filtered.
    this.element = h("div.stage", { "aria-busy": "true" }, this.ground, this.canvas);
    new ResizeObserver(() => this.#resized()).observe(this.element);
    this.canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    this.canvas.onpointerdown = (event) => this.#down(event);
    this.canvas.onpointermove = (event) => this.#move(event);
    this.canvas.onpointerup = this.canvas.onpointercancel = (event) => this.#up(event);
    this.canvas.oncontextmenu = (event) => event.preventDefault();
    this.canvas.onkeydown = (event) => this.#key(event);
    this.canvas.onkeyup = this.canvas.onblur = () => (this.isSpaceHeld = false);
  }

  /** Show a photograph. If it is the one that is shown already, the view stays. */
  show(photograph) {
    const old = this.photograph;
    this.photograph = photograph;
    if (old?.name !== photograph.name || old.stamp !== photograph.stamp) {
      this.#tiles = new Tiles(photograph, () => this.draw());
      this.element.setAttribute("aria-busy", "true");
      this.fit();
    } else if (old.turn !== photograph.turn) this.fit();
    this.draw();
  }

  /** The scale at which a box just fits. */
  fitting([, , width, height] = [0, 0, ...this.photograph.size]) {
    const [across, down] = this.photograph.turn % 180 ? [height, width] : [width, height];
    return Math.min(0.96 * Math.min(this.#size[0] / across, this.#size[1] / down), GREATEST_SCALE);
  }

  fit(box = [0, 0, ...this.photograph.size]) {
    this.whenSized(() => this.look(centreOf(box), this.fitting(box)));
  }

  /** Do something that needs the size of the canvas: now, or as soon as it has one. */
  whenSized(action) {
    this.#size = [this.element.clientWidth, this.element.clientHeight];
    this.#pending = this.#size.every(Boolean) ? null : action;
    if (!this.#pending) action();
  }

  look(centre, scale = this.scale) {
    this.centre = centre.map((value, axis) => Math.min(Math.max(value, 0), this.photograph.size[axis]));
    this.scale = scale;
    this.draw();
  }

  zoom(factor, at = this.#size.map((side) => side / 2)) {
    const least = Math.min(this.fitting() / 3, this.scale);
    const scale = Math.min(Math.max(this.scale * factor, least), Math.max(GREATEST_SCALE, this.scale));
    const fixed = this.toPhotograph(at);
    this.look(fixed.map((value, axis) => value + ((this.centre[axis] - value) * this.scale) / scale), scale);
    this.onzoom();
  }

  pan(dx, dy) {
    this.look(this.toPhotograph([this.#size[0] / 2 - dx, this.#size[1] / 2 - dy]));
  }

  get matrix() {
    const turned = new DOMMatrix().translate(this.#size[0] / 2, this.#size[1] / 2).rotate(this.photograph.turn);
    return turned.scale(this.scale).translate(-this.centre[0], -this.centre[1]);
  }

  toPhotograph([x, y]) {
    const point = this.matrix.inverse().transformPoint({ x, y });
    return [point.x, point.y];
  }

  /** A function from boxes on the photograph to boxes on the canvas, for the view as it is now. */
  projection() {
    const { a, b, c, d, e, f } = this.matrix;
    const point = (x, y) => [a * x + c * y + e, b * x + d * y + f];
    return ([x, y, width, height]) => between(point(x, y), point(x + width, y + height));
  }

  /** The box between two points, in whole pixels and cut to the photograph. */
  boxBetween(...points) {
    const { size } = this.photograph;
    return between(...points.map((point) => point.map((value, axis) => Math.round(Math.min(Math.max(value, 0), size[axis])))));
  }

  /** Spread the tones in the middle of the view from black to white, or show them as they are. For the eye only. */
  enhance(isOn) {
    const { width, height } = this.ground;
    const sample = new OffscreenCanvas(SAMPLED, SAMPLED).getContext("2d");
    sample.imageSmoothingEnabled = false;
    sample.drawImage(this.ground, width / 4, height / 4, width / 2, height / 2, 0, 0, SAMPLED, SAMPLED);
    const { data } = sample.getImageData(0, 0, SAMPLED, SAMPLED);
    const greens = data.filter((_, index) => index % 4 === 1 && data[index + 2] === 255).sort();
    const [dark, middle, light] = [0.002, 0.5, 0.99].map((share) => greens[Math.floor(share * greens.length)] / 255);
    // A white backing or a hole must not count as the sheet's own light.
    const white = Math.max(Math.min(light, middle + 1.2 * (middle - dark)), dark + 0.1);
    const filter = `grayscale(1) brightness(${1 / (dark + white)}) contrast(${(white + dark) / (white - dark)})`;
    this.ground.style.filter = isOn && greens.length ? filter : "";
  }

  draw() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      if (this.photograph && this.element.isConnected) this.#render();
    });
  }

  #render() {
    const [ground, context] = [this.ground, this.canvas].map((canvas) => canvas.getContext("2d"));
    const screen = new DOMMatrix().scale(devicePixelRatio);
    ground.reset();
    ground.setTransform(screen.multiply(this.matrix));
    const view = between(this.toPhotograph([0, 0]), this.toPhotograph(this.#size));
    this.#tiles.draw(ground, view, this.scale * devicePixelRatio);
    context.reset();
    context.setTransform(screen);
    this.overlay(context);
    this.element.setAttribute("aria-busy", !this.#tiles.isComplete);
    this.canvas.dataset.view = JSON.stringify({ centre: this.centre, scale: this.scale, turn: this.photograph.turn });
  }

  #resized() {
    const old = this.#size;
    this.#size = [this.element.clientWidth, this.element.clientHeight];
    for (const canvas of [this.ground, this.canvas]) {
      [canvas.width, canvas.height] = this.#size.map((side) => Math.round(side * devicePixelRatio));
    }
    if (!this.photograph || !this.#size.every(Boolean)) return;
    if (this.#pending) this.whenSized(this.#pending);
    // A notice that comes or goes above the canvas must not move the photograph under the pointer.
    else if (old[0] === this.#size[0] && this.#gesture) this.pan(0, (this.#size[1] - old[1]) / 2);
    this.#render();
  }

  #place(event) {
    const { left, top } = this.canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  #wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 5 : 1); // Ctrl is a pinch.
    if (this.photograph) this.zoom(Math.exp(-Math.max(-300, Math.min(pixels, 300)) / 450), this.#place(event));
  }

  #down(event) {
    if (!this.photograph) return;
    const place = this.#place(event);
    this.canvas.setPointerCapture(event.pointerId);
    this.#pointers.set(event.pointerId, place);
    this.#gesture?.tool?.end(null);
    const onlyPans = event.button > 0 || this.isSpaceHeld || this.#pointers.size > 1;
    const tool = onlyPans ? null : this.onpress(this.toPhotograph(place), event);
    this.#gesture = { start: place, tool, isDrag: onlyPans };
  }

  #move(event) {
    const last = this.#pointers.get(event.pointerId);
    if (!last || !this.#gesture) return;
    const place = this.#place(event);
    const { start, tool } = this.#gesture;
    this.#gesture.isDrag ||= Math.hypot(place[0] - start[0], place[1] - start[1]) >= LEAST_DRAG;
    if (!this.#gesture.isDrag) return;
    this.#pointers.set(event.pointerId, place);
    const other = [...this.#pointers].find(([id]) => id !== event.pointerId)?.[1];
    const apart = (point) => Math.hypot(point[0] - other[0], point[1] - other[1]);
    if (other) this.zoom(apart(place) / apart(last) || 1, other);
    else if (tool) tool.move(this.toPhotograph(place));
    else this.pan(place[0] - last[0], place[1] - last[1]);
    this.draw();
  }

  #up(event) {
    this.#pointers.delete(event.pointerId);
    if (!this.#gesture || this.#pointers.size) return;
    const { tool, isDrag } = this.#gesture;
    const point = event.type === "pointerup" ? this.toPhotograph(this.#place(event)) : null;
    this.#gesture = null;
    tool?.end(isDrag ? point : null);
    if (!isDrag && point) this.onclick(point);
    this.draw();
  }

  #key(event) {
    if (!this.photograph || event.ctrlKey || event.metaKey || event.altKey) return;
    const action = {
      ArrowLeft: () => this.pan(80, 0),
      ArrowRight: () => this.pan(-80, 0),
      ArrowUp: () => this.pan(0, 80),
      ArrowDown: () => this.pan(0, -80),
      "+": () => this.zoom(1.4),
      "=": () => this.zoom(1.4),
      "-": () => this.zoom(1 / 1.4),
      0: () => (this.fit(), this.onzoom()),
      " ": () => (this.isSpaceHeld = true),
    }[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  }
}

/** Buttons that lie on a viewer. */
export function zoomButtons(viewer) {
  const make = (text, label, onclick) => h("button", { title: label, "aria-label": label, onclick }, text);
  const contrast = make("◐", "More contrast, for the part in view", () => {
    contrast.ariaPressed = contrast.ariaPressed !== "true";
    viewer.enhance(contrast.ariaPressed === "true");
  });
  return h(
    "div.zoom",
    contrast,
    make("+", "Zoom in", () => viewer.zoom(1.5)),
    make("−", "Zoom out", () => viewer.zoom(1 / 1.5)),
    make("⤢", "Show the whole photograph", () => (viewer.fit(), viewer.onzoom())),
  );
}
