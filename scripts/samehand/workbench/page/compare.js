// Two documents side by side at one letter size, with their verdict and the instances of a letter or a form.

import { get } from "./api.js";
import { button, counted, fill, h, select } from "./dom.js";
import { INKS, Pen } from "./layers.js";
import { clip } from "./pictures.js";
import { complain, link, noteAddress, outcome, store } from "./store.js";
import { centreOf, contains, Viewer, zoomButtons } from "./viewer.js";

const MEANINGS = {
  consistent: ["Consistent with one hand", "Pupils of one school can be as close."],
  different: ["Different hands", "One writer in two styles, or decades apart, can differ as much."],
  undecided: ["Undecided", "Neither one hand nor two was shown."],
};
const isCounted = ({ state }) => state !== "rejected" && state !== "excluded";
const LEAST_LETTER = 32; // On the screen, when a comparison opens.

/** A sentence to quote, with a button that copies it. There is none for results that are out of date. */
export function citation(sentence) {
  if (store.state.isStale) return h("div.citation.doubt", "The folder has changed since this was found. Run again for a sentence to cite.");
  const quote = h("blockquote", sentence);
  const copy = async ({ target }) => {
    getSelection().selectAllChildren(quote);
    await navigator.clipboard.writeText(sentence).then(() => (target.textContent = "Copied"), () => {});
  };
  return h("div.citation", quote, button("Copy", copy));
}

function verdict({ pair, sentence }, names) {
  if (!pair) {
    const why = store.state.summary ? "The last run did not compare these two." : "Press Run to get a verdict.";
    return h("div.verdict", h("h2", "No verdict"), h("p.quiet", why));
  }
  const [title, caution] = MEANINGS[pair.verdict] ?? [pair.verdict, ""];
  const weight = pair.weight && `Weight of evidence ${pair.weight}`;
  const haveHands = pair.verdict === "undecided" && names.every((name) => store.documents.get(name).hand);
  const aside = haveHands && ". Their hands are settled on more than this one pair.";
  const facts = [weight, pair.evidence && `from ${pair.evidence.replace("both", "letters and strokes")}`].filter(Boolean).join(", ");
  return h(
    "div.verdict",
    { "data-verdict": pair.verdict },
    h("div", h("h2", title), h("p", { title: "The logarithm of the likelihood ratio: each 1 is tenfold, + for one hand and − for two" }, facts), h("p.quiet", pair.reason || caution, pair.reason && aside)),
    citation(sentence),
  );
}

/** One of the two documents. */
class Side {
  instances = [];
  current = null;
  draft = null;
  #asked = 0;

  constructor(label, name, events) {
    Object.assign(this, { label, name, events, viewer: new Viewer(label), bar: h("div.toolbar"), strip: h("div.strip") });
    this.viewer.element.append(zoomButtons(this.viewer));
    this.element = h("div.column.side", this.bar, this.viewer.element, this.strip);
    this.viewer.onzoom = () => events.zoomed(this);
    this.viewer.onclick = (point) => {
      const under = this.page.letters.find((item) => isCounted(item) && contains(item.box, point));
      if (under) events.letter(under.letter);
    };
    this.viewer.overlay = (context) => {
      const pen = new Pen(context, this.viewer);
      pen.regions(this.page.regions);
      for (const item of this.instances.filter(({ image }) => image === this.page.name)) {
        if (item === this.current) pen.chosen(item.box, false);
        else pen.box(item.box, item.state === "found" || !item.letter ? INKS.find : INKS.mark, { width: 2 });
      }
      if (this.draft) pen.chosen(this.draft, false);
    };
  }

  get letterSize() {
    return this.page?.sizes[this.name];
  }

  /** The part of the photograph that has this document's writing. */
  get extent() {
    const boxes = [...this.page.lines, ...this.page.regions].filter((own) => own.document === this.name).map(({ box }) => box);
    if (!boxes.length) return [0, 0, ...this.page.size];
    const [left, top] = [0, 1].map((axis) => Math.min(...boxes.map((box) => box[axis])));
    const [right, bottom] = [0, 1].map((axis) => Math.max(...boxes.map((box) => box[axis] + box[axis + 2])));
    return [left, top, right - left, bottom - top];
  }

  /** Where to open at this scale: amid the writing, or amid its fullest part if that is not all in view. */
  middle(scale) {
    const lines = this.page.lines.filter((own) => own.document === this.name);
    const letters = this.page.letters.filter((own) => own.document === this.name);
    const places = (letters.length > 2 * lines.length ? letters : lines).slice(0, 1000).map(({ box }) => centreOf(box));
    if (scale <= this.viewer.fitting(this.extent) || !places.length) return centreOf(this.extent);
    const reach = Math.min(this.viewer.element.clientWidth, this.viewer.element.clientHeight) / scale / 2;
    const near = ([x, y]) => places.reduce((sum, [a, b]) => sum + Math.max(0, reach - Math.hypot(a - x, b - y)), 0);
    return places.map((place) => [near(place), place]).sort(([a], [b]) => b - a)[0][1];
  }

  async load(image = this.image) {
    const turn = ++this.#asked;
    const { images } = store.documents.get(this.name);
    this.image = images.includes(image) ? image : images[0];
    const options = (names) => names.map((name) => [name, name]);
    fill(
      this.bar,
      select(this.label, options([...store.documents.keys()]), this.name, (name) => this.events.document(this, name)),
      images.length > 1 && select(`Photograph of the ${this.label.toLowerCase()}`, options(images), this.image, (name) => this.events.image(this, name)),
      h("span.grow", outcome(this.name)),
      h("a", { href: link("photograph", { image: this.image }) }, "Open"),
    );
    const page = await get("photograph", { image: this.image });
    if (turn === this.#asked) this.viewer.show((this.page = page));
  }

  list(instances, otherwise) {
    this.instances = instances;
    const make = (item) => button(clip(item), () => this.goTo(item).catch(complain), { "aria-label": `${item.letter ?? "Place"} on ${item.image}` });
    fill(this.strip, instances.length ? instances.map(make) : h("p.quiet", otherwise));
    this.viewer.draw();
  }

  async goTo(item) {
    this.current = item;
    if (item.image !== this.image) await this.events.image(this, item.image);
    this.viewer.look(centreOf(item.box));
  }
}

export function compare({ a, b, letter = "" }) {
  const [head, chips] = [h("div"), h("div.toolbar.wrap")];
  let pair = null;
  let isPointing = false;
  let asked = 0;
  const events = {
    zoomed(side) {
      const other = sides.find((own) => own !== side);
      if (side.letterSize && other.letterSize) other.viewer.look(other.viewer.centre, (side.viewer.scale * side.letterSize) / other.letterSize);
    },
    document(side, name) {
      const names = sides.map((own) => (own === side ? name : own.name));
      location.hash = link("compare", { a: names[0], b: names[1], letter });
    },
    async image(side, name) {
      await side.load(name).catch(complain);
      events.zoomed(sides.find((own) => own !== side));
    },
    letter(chosen) {
      [letter, isPointing] = [chosen, false];
      showLetter().catch(complain);
    },
  };
  const names = [...store.documents.keys()];
  a = store.documents.has(a) ? a : names[0];
  b = [b, store.documents.get(a)?.nearest].find((name) => store.documents.has(name)) ?? names.find((name) => name !== a);
  if (!b) return { element: h("section.empty", h("h2", "A comparison needs two documents")), refresh() {} };
  const sides = [new Side("First document", a, events), new Side("Second document", b, events)];

  for (const side of sides) {
    side.viewer.onpress = (start, { shiftKey }) =>
      (isPointing || shiftKey) && {
        move: (point) => (side.draft = side.viewer.boxBetween(start, point)),
        end(point) {
          const box = point && side.viewer.boxBetween(start, point);
          side.draft = null;
          if (box && Math.min(box[2], box[3]) > 2) showForm(side, box).catch(complain);
        },
      } || null;
  }

  /** Without measured letter sizes, the two zooms are taken to show the letters at one size. */
  async function showForm(source, box) {
    const turn = ++asked;
    letter = "";
    drawChips();
    sides.forEach((side) => side.list([], "Looking…"));
    for (const side of [source, ...sides.filter((own) => own !== source)]) {
      const query = { image: source.image, box, zoom: source.viewer.scale, target: side.image, target_zoom: side.viewer.scale, document: side.name };
      const { places } = await get("forms", query).catch((error) => (complain(error), { places: [] }));
      if (turn === asked) side.list(places, "Nothing like it was found on this photograph.");
    }
  }

  async function showLetter() {
    const turn = ++asked;
    drawChips();
    for (const side of sides) {
      const { items } = letter ? await get("sheet", { letter, document: side.name }) : { items: [] };
      const samples = items.filter((item) => item.letter === letter && isCounted(item));
      if (turn === asked) side.list(samples, letter ? `It has no ${letter}.` : "Choose a letter, or point out a form, to see its instances here.");
    }
  }

  function drawChips() {
    noteAddress("compare", { a, b, letter });
    sides.forEach((side) => (side.viewer.element.dataset.tool = isPointing ? "mark" : "look"));
    const chip = ([own, ...counts]) =>
      button([h("bdi.letter", own), h("small", counts.join(" · "))], () => events.letter(own === letter ? "" : own), {
        className: "chip",
        "aria-pressed": own === letter,
        "aria-label": `${own}: ${counted(counts[0], "sample")} and ${counts[1]}`,
      });
    const point = () => ((isPointing = !isPointing), drawChips());
    const note = isPointing
      ? "Drag a box round any letter or ligature. The likest places are for your eye, and count for no verdict."
      : !sides.every((side) => side.letterSize) && "The letter sizes are known after a run. Until then each side zooms alone.";
    fill(chips, button("Point out a form", point, { "aria-pressed": isPointing, title: "Or drag with Shift" }), pair.letters.map(chip), note && h("span.quiet", note));
  }

  /** As large as lets both fit, but legible. */
  function arrange() {
    const areMeasured = sides.every((side) => side.letterSize);
    const size = Math.max(LEAST_LETTER, Math.min(...sides.map((side) => side.viewer.fitting(side.extent) * side.letterSize)));
    for (const side of sides) {
      if (areMeasured) side.viewer.look(side.middle(size / side.letterSize), size / side.letterSize);
      else side.viewer.fit(side.extent);
    }
  }

  async function refresh() {
    if (!sides.every((side) => store.documents.has(side.name))) return location.replace(link("compare"));
    const before = pair && String(sides.map((side) => [side.letterSize, side.page?.turn]));
    const loading = sides.map((side) => side.load().catch(complain));
    pair = await get("pair", { a, b });
    fill(head, verdict(pair, [a, b]));
    await Promise.all(loading);
    if (!head.isConnected) return;
    const listing = letter || !before ? showLetter() : drawChips();
    if (sides.every((side) => side.page) && before !== String(sides.map((side) => [side.letterSize, side.page.turn]))) arrange();
    await listing;
  }

  return { element: h("section.column", head, chips, h("div.split.pair", sides.map((side) => side.element))), refresh };
}
