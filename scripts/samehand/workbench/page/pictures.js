// Thumbnails and clips, fetched a few at a time as they come into view, so that saving never waits for them.

import { address } from "./api.js";
import { h } from "./dom.js";
import { store } from "./store.js";

const AT_ONCE = 3;
const CLIP_MARGIN = 0.22;
const wanted = new Set();
const fetched = new Set();
let busy = 0;

const watcher = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) isIntersecting ? wanted.add(target) : wanted.delete(target);
  next();
});

function next() {
  for (const image of wanted) {
    if (busy >= AT_ONCE) return;
    wanted.delete(image);
    watcher.unobserve(image);
    if (!image.isConnected) continue;
    busy++;
    image.onload = image.onerror = ({ type }) => {
      if (type === "load") fetched.add(image.src);
      else image.replaceWith(h("span.unreadable", "cannot be shown"));
      busy--;
      next();
    };
    image.src = image.dataset.source;
  }
}

function picture(source) {
  const image = h("img", { alt: "", draggable: false, "data-source": source });
  if (fetched.has(source)) image.src = source;
  else watcher.observe(image);
  return image;
}

export const thumbnailAddress = ({ name, stamp }, turn) => address("thumbnail", { image: name, stamp, turn });

export const thumbnail = (photograph) => picture(thumbnailAddress(photograph, photograph.turn));

export function clipAddress(image, box, side) {
  const { stamp, turn } = store.photographs.get(image);
  return address("clip", { image, stamp, turn, box, side });
}

/** A letter in a square of its surroundings, with its box drawn faintly. */
export function clip({ image, box }) {
  const [x, y, width, height] = box;
  const side = Math.ceil(Math.max(width, height) * (1 + 2 * CLIP_MARGIN));
  const square = [Math.round(x + (width - side) / 2), Math.round(y + (height - side) / 2), side, side];
  const [across, down] = store.photographs.get(image).turn % 180 ? [height, width] : [width, height];
  const style = { width: `${(100 * across) / side}%`, height: `${(100 * down) / side}%` };
  return h("span.clip", picture(clipAddress(image, square, 160)), h("i", { style }));
}
