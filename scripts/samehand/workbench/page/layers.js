// What is drawn over a photograph. Widths and lettering are in the pixels of the screen, at any zoom.

import { colourOf } from "./store.js";

export const INKS = { mark: "#0072b2", find: "#d55e00", rejected: "#6d7076", region: "#8a3ffc", outline: "#00e0a4", chosen: "#ffd400" };
const LEAST_LABELLED = 24;

export class Pen {
  constructor(context, viewer) {
    Object.assign(this, { context, viewer, project: viewer.projection() });
    this.bounds = [viewer.element.clientWidth, viewer.element.clientHeight];
    context.font = "600 12px system-ui, sans-serif";
    context.textBaseline = "middle";
  }

  /** A box with a pale rim, so that it shows on ink, papyrus and black alike. */
  box(box, colour, { label = "", dash = [], width = 1.5, wash = 0, always = false } = {}) {
    const { context } = this;
    const [x, y, across, down] = this.project(box);
    if (x > this.bounds[0] || y > this.bounds[1] || x + across < 0 || y + down < 0) return;
    if (wash) {
      Object.assign(context, { globalAlpha: wash, fillStyle: colour }).fillRect(x, y, across, down);
      context.globalAlpha = 1;
    }
    Object.assign(context, { lineWidth: width + 1.5, strokeStyle: "#ffffff70" }).strokeRect(x, y, across, down);
    context.setLineDash(dash);
    Object.assign(context, { lineWidth: width, strokeStyle: colour }).strokeRect(x, y, across, down);
    context.setLineDash([]);
    if (label && (always || Math.max(across, down) >= LEAST_LABELLED)) this.tag(label, x - width / 2, y - 16, colour);
  }

  tag(text, x, y, colour) {
    const { context } = this;
    context.fillStyle = colour;
    context.fillRect(x, y, context.measureText(text).width + 6, 16);
    context.fillStyle = colour === INKS.chosen ? "#222" : "#fff";
    context.fillText(text, x + 3, y + 8.5);
  }

  lines(lines) {
    for (const line of lines) this.box(line.box, "#00a5c8", { width: 1 });
  }

  /** A bar before each line in the colour of its hand, which is named where it begins. The ink stays clear. */
  hands(lines) {
    const { context } = this;
    lines.forEach(({ box, hand }, number) => {
      if (!hand) return;
      const [x, y, , height] = this.project(box);
      Object.assign(context, { fillStyle: "#ffffffb0" }).fillRect(x - 15, y - 1, 9, height + 2);
      Object.assign(context, { fillStyle: colourOf(hand) }).fillRect(x - 14, y, 7, height);
      if (hand !== lines[number - 1]?.hand) this.tag(hand, Math.max(2, x - 24 - context.measureText(hand).width), y, colourOf(hand));
    });
  }

  regions(regions) {
    for (const { box, document } of regions) {
      if (document) this.box(box, INKS.region, { label: document, width: 2, always: true });
      else this.box(box, "#33363b", { label: "left out", wash: 0.55, dash: [6, 4], always: true });
    }
  }

  letters(letters) {
    for (const { box, letter, state, isUnsaved } of letters) {
      if (isUnsaved) this.box(box, INKS.mark, { dash: [4, 4], label: `${letter} …` });
      else if (state === "rejected" || state === "excluded") this.box(box, INKS.rejected, { dash: [2, 3], label: "✕" });
      else if (state === "found") this.box(box, INKS.find, { width: 1, label: letter });
      else this.box(box, INKS.mark, { width: 2, label: letter });
    }
  }

  outline(rings) {
    const path = new Path2D();
    path.addPath(pathOf(rings), this.viewer.matrix);
    Object.assign(this.context, { lineWidth: 3, strokeStyle: "#00000080", lineJoin: "round" }).stroke(path);
    Object.assign(this.context, { lineWidth: 1.5, strokeStyle: INKS.outline }).stroke(path);
  }

  /** The chosen box, with handles on its corners if it can be changed. */
  chosen(box, hasHandles) {
    this.box(box, INKS.chosen, { width: 2.5 });
    const [x, y, width, height] = this.project(box);
    for (const corner of hasHandles ? [[x, y], [x + width, y], [x, y + height], [x + width, y + height]] : []) {
      const square = [corner[0] - 3.5, corner[1] - 3.5, 7, 7];
      Object.assign(this.context, { fillStyle: "#fff" }).fillRect(...square);
      Object.assign(this.context, { lineWidth: 1, strokeStyle: "#222" }).strokeRect(...square);
    }
  }
}

export function pathOf(rings) {
  return new Path2D(rings.map((ring) => `M${ring.join(" ")}Z`).join(""));
}
