// Repainting the outline of a mark, over its enlarged clip.

import { button, h, keys, modal } from "./dom.js";
import { edit } from "./edits.js";
import { keyOf } from "./judging.js";
import { pathOf } from "./layers.js";
import { clipAddress } from "./pictures.js";
import { store } from "./store.js";

const SIDE = 448;
const PAINT = "#00e0a4";

/** A mark's clip as it stands upright, `side` pixels long, with a canvas on it that has the `rings` filled. */
export function outlined({ image, box }, rings, side) {
  const [x, y, width, height] = box;
  const { turn } = store.photographs.get(image);
  const zoom = side / Math.max(width, height);
  const [across, down] = (turn % 180 ? [height, width] : [width, height]).map((length) => Math.max(1, Math.round(length * zoom)));
  const canvas = h("canvas", { width: across, height: down });
  const context = canvas.getContext("2d", { willReadFrequently: true });
  const matrix = new DOMMatrix().translate(across / 2, down / 2).rotate(turn).scale(zoom);
  context.setTransform(matrix.translate(-x - width / 2, -y - height / 2));
  context.fillStyle = PAINT;
  context.fill(pathOf(rings), "evenodd");
  context.resetTransform();
  const photograph = h("img", { src: clipAddress(image, box, side), width: across, height: down, alt: "", draggable: false });
  return { canvas, context, element: h("div.outlined", photograph, canvas) };
}

/** Twice the area over the length of the edge, which for a long stroke is its width. */
function strokeWidth(context, rings, zoom) {
  const { data } = context.getImageData(0, 0, context.canvas.width, context.canvas.height);
  const area = data.filter((value, index) => index % 4 === 3 && value > 127).length;
  const steps = rings.flatMap((ring) => ring.map(([x, y], n) => Math.hypot(x - ring.at(n - 1)[0], y - ring.at(n - 1)[1])));
  return area ? (2.1 * area) / (zoom * steps.reduce((sum, step) => sum + step)) : SIDE / 12;
}

export function repaint(mark, rings) {
  const { canvas, context, element } = outlined(mark, rings, SIDE);
  const width = strokeWidth(context, rings, SIDE / Math.max(...mark.box.slice(2)));
  const size = h("input", { type: "range", min: 6, max: 110, value: Math.round(width) });
  const erases = h("input", { type: "checkbox" });
  const earlier = [];
  const remember = () => earlier.push(context.getImageData(0, 0, canvas.width, canvas.height));
  const back = () => earlier.length && context.putImageData(earlier.pop(), 0, 0);
  const clear = () => (remember(), context.clearRect(0, 0, canvas.width, canvas.height));
  const brush = h("i.brush", { hidden: true });
  element.append(brush);

  let last = null;
  canvas.setAttribute("aria-label", "Outline to paint");
  canvas.oncontextmenu = (event) => event.preventDefault();
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    remember();
    context.globalCompositeOperation = erases.checked || event.button === 2 ? "destination-out" : "source-over";
    last = [event.offsetX, event.offsetY];
    canvas.onpointermove(event);
  };
  canvas.onpointermove = ({ offsetX: x, offsetY: y }) => {
    brush.hidden = false;
    Object.assign(brush.style, { left: `${x}px`, top: `${y}px`, width: `${size.value}px`, height: `${size.value}px` });
    if (!last) return;
    Object.assign(context, { lineWidth: size.value, lineCap: "round", strokeStyle: PAINT });
    context.stroke(new Path2D(`M${last}L${x + 0.01},${y}`));
    last = [x, y];
  };
  canvas.onpointerup = canvas.onpointercancel = () => (last = null);
  canvas.onpointerleave = () => (brush.hidden = true);

  const save = async () => {
    const { image, box, letter } = mark;
    const painting = canvas.toDataURL("image/png").split(",")[1];
    if (await edit(`repaint ${letter} on ${image}`, "paint", { image, box, letter, painting })) dialog.close();
    else fault.textContent = document.getElementById("alert").textContent;
  };
  const fault = h("p.doubt");
  const dialog = h(
    "dialog.painting",
    h("h2", "Repaint ", h("bdi", mark.letter)),
    h("p.quiet", "Follow the middle of each stroke. The brush starts as wide as the traced strokes."),
    element,
    h("p.row", h("label", "Brush ", size), h("label", erases, " Erase"), button("Take back", back), button("Clear", clear)),
    keys(["E", "erase, as the right button does"], ["Ctrl+Z", "take back"]),
    fault,
    h("p.actions", button("Cancel", () => dialog.close()), button("Save outline", save, { className: "primary", autofocus: true })),
  );
  dialog.onkeydown = (event) => {
    if (keyOf(event) === "e") erases.click();
    if (keyOf(event) === "z" && (event.ctrlKey || event.metaKey)) back();
  };
  modal(dialog);
}
