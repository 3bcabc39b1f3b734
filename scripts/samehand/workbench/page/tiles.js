// A photograph as tiles. Level 0 is its own pixels, and each further level is half as large.

import { address } from "./api.js";
import { thumbnailAddress } from "./pictures.js";

const AT_ONCE = 2;
const MOST_KEPT = 160;

export class Tiles {
  #kept = new Map();
  #wanted = [];
  #busy = 0;

  /** `photograph` has a name, a stamp, a size and the side of a `tile`. `arrived` is called for each new tile. */
  constructor(photograph, arrived) {
    this.photograph = photograph;
    this.arrived = arrived;
    this.top = Math.max(0, Math.ceil(Math.log2(Math.max(...photograph.size) / photograph.tile)));
    this.preview = new Image();
    this.#busy = AT_ONCE; // The preview goes first, since a tile has to wait until all is decoded.
    this.preview.onload = this.preview.onerror = () => {
      this.#busy = 0;
      arrived();
    };
    this.preview.src = thumbnailAddress(photograph, 0);
  }

  get isComplete() {
    return !this.#busy && !this.#wanted.length;
  }

  /** Draw what is at hand of the part in view, with coarser tiles under those still missing, and fetch those. */
  draw(context, view, scale) {
    const level = Math.min(this.top, Math.max(0, Math.floor(Math.log2(1 / scale) + 0.2)));
    const needed = this.#within(level, view);
    const missing = needed.filter((tile) => !this.#kept.get(tile.key)?.isReady);
    if (this.preview.naturalWidth) context.drawImage(this.preview, 0, 0, ...this.photograph.size);
    for (let coarser = this.top; missing.length && coarser > level; coarser--) {
      this.#within(coarser, view).forEach((tile) => this.#paint(context, tile, scale));
    }
    needed.forEach((tile) => this.#paint(context, tile, scale));
    const middle = [view[0] + view[2] / 2, view[1] + view[3] / 2];
    const distance = ({ x, y, side }) => Math.hypot(x + side / 2 - middle[0], y + side / 2 - middle[1]);
    this.#wanted = missing.filter((tile) => !this.#kept.has(tile.key)).sort((a, b) => distance(a) - distance(b));
    this.#fetch();
  }

  #within(level, [left, top, width, height]) {
    const side = this.photograph.tile << level;
    const [right, bottom] = [Math.min(left + width, this.photograph.size[0]), Math.min(top + height, this.photograph.size[1])];
    const tiles = [];
    for (let row = Math.max(0, Math.floor(top / side)); row * side < bottom; row++) {
      for (let column = Math.max(0, Math.floor(left / side)); column * side < right; column++) {
        tiles.push({ key: `${level} ${column} ${row}`, level, column, row, x: column * side, y: row * side, side });
      }
    }
    return tiles;
  }

  #paint(context, { key, level, x, y }, scale) {
    const image = this.#kept.get(key);
    if (!image?.isReady) return;
    this.#kept.delete(key); // A map keeps its order, so the tile that was drawn longest ago comes first.
    this.#kept.set(key, image);
    const seam = 0.6 / scale; // Neighbours overlap by part of a screen pixel, or a hairline would show.
    context.drawImage(image, x, y, (image.naturalWidth << level) + seam, (image.naturalHeight << level) + seam);
  }

  #fetch() {
    while (this.#busy < AT_ONCE && this.#wanted.length) {
      const { key, level, column, row } = this.#wanted.shift();
      const image = new Image();
      this.#kept.set(key, image);
      if (this.#kept.size > MOST_KEPT) this.#kept.delete(this.#kept.keys().next().value);
      this.#busy++;
      image.src = address("tile", { image: this.photograph.name, stamp: this.photograph.stamp, level, column, row });
      image
        .decode()
        .then(() => (image.isReady = true), () => setTimeout(() => this.#kept.delete(key), 5000))
        .then(() => {
          this.#busy--;
          this.arrived();
        });
    }
  }
}
