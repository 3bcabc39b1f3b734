// The panels beside a photograph: the chosen letter or region, its document, and the letters that it needs.

import { button, counted, field, h, named, select } from "./dom.js";
import { dateFromHand, knownDate, knownHand } from "./documents.js";
import { edit } from "./edits.js";
import { described, isFind, isMark, reset } from "./judging.js";
import { outlined } from "./paint.js";
import { clip } from "./pictures.js";
import { learning } from "./run.js";
import { beside, link, outcome, store } from "./store.js";

const MANNERS = { carved: "Traced as a carving", dark: "Traced as dark ink", light: "Traced as light ink", painted: "Painted by you" };
const WRITING = [["auto", "not stated"], ["ink", "ink"], ["carved", "carved"]];
const keyed = (text, key, onclick) => button([text, " ", h("kbd", { "aria-hidden": "true" }, key)], onclick);

export function letterPanel(item, outline, actions) {
  const { image, box, letter, state, origin } = item;
  const restore = () => edit(`restore the outline of ${letter}`, "paint", { image, box, letter });
  return h(
    "section.chosen",
    h("h3", h("bdi.letter", letter), " ", h("span.quiet", described(item))),
    h("div.row", clip(item), isMark(item) && outline && outlined(item, outline.rings, 112).element),
    isMark(item) && outline && (outline.reason ? h("p.doubt", `No outline: ${outline.reason}.`) : h("p.quiet", MANNERS[outline.manner])),
    state === "excluded" && h("div.row", button("Bring it back", () => reset(item))),
    origin
      ? h("p.quiet", "Change it in the tool that made that file.")
      : h(
          "div.row.wrap",
          isFind(item) && !isMark(item) && keyed("Accept", "A", actions.accept),
          keyed("Relabel", "R", actions.relabel),
          isFind(item) ? state !== "rejected" && keyed("Reject", "X", actions.reject) : keyed("Delete", "Del", actions.remove),
          isMark(item) && outline && keyed("Repaint", "P", actions.repaint),
          item.rings && button("Trace it again", restore),
        ),
  );
}

export function regionPanel(image, { box, document }, actions) {
  const rename = (name) => edit(`rename a region of ${image}`, "region", { image, box, to: box, document: name });
  return h(
    "section.chosen",
    h("h3", "Region"),
    h("label", "Its document", field("Document of the region", `region ${image} ${box}`, document, rename, { placeholder: "none: it is left out" })),
    h("div.row", keyed("Delete the region", "Del", actions.remove)),
  );
}

export function documentPanel(own, photograph, page) {
  const rename = (document) => edit(`put ${photograph.name} in ${document || "a document of its own"}`, "join", { images: [photograph.name], document });
  const others = own.images.filter((name) => name !== photograph.name);
  const note = own.name === photograph.document ? photograph.note : photograph.regionNotes[own.name];
  const sizes = [`${page.size.join(" × ")} pixels`, page.lines.length && counted(page.lines.length, "line"), page.placed && `${counted(page.placed, "letter")} placed by its edition`];
  return h(
    "section",
    h("h3", named(own.name), " ", outcome(own.name)),
    own.reason && h("p.quiet", own.reason),
    note && h("p.doubt", note),
    own.nearest && h("p", "Nearest: ", beside(own.name, own.nearest)),
    own.name === photograph.document && !photograph.book && h("label", "Document", field("Document", `document ${photograph.name}`, own.name, rename)),
    h("label", "Known hand", knownHand(own)),
    h("label", "Known date", knownDate(own)),
    own.years && h("p.quiet.aside", `Read as ${own.years}`),
    own.window && h("p.quiet.aside", dateFromHand(own)),
    others.length > 0 && h("p", "Also on ", others.slice(0, 8).map((image) => [h("a", { href: link("photograph", { image }) }, named(image)), " "])),
    h("p.quiet", sizes.filter(Boolean).join(", ")),
  );
}

export function needsPanel(counts, stamp, choose) {
  const { enough } = store.state;
  const lacking = counts.filter(([, count]) => count < enough);
  const chip = ([letter, count]) =>
    button([h("bdi.letter", letter), h("small", count < enough ? `${count}/${enough}` : count)], () => choose(letter), {
      className: count < enough ? "need" : "need met",
      style: { "--share": `${Math.min(100, (100 * count) / enough)}%` },
      "aria-pressed": letter === stamp,
      "aria-label": `${letter}: ${count < enough ? `${enough - count} more needed` : "enough"}`,
    });
  const advice = !counts.length
    ? `None is marked yet. Strokes are compared without any, and about ${enough} each of many letters add evidence.`
    : lacking.length
      ? `${counted(lacking.length, "letter")} with fewer than ${enough} samples. Pick one, and drag boxes round it.`
      : `It has ${enough} or more of every letter that is in use.`;
  return h("section", h("h3", "Letters still needed"), h("p.quiet", advice), h("div.needs", counts.map(chip)), learning());
}

export function writingPanel() {
  const choose = (writing) => edit(`set the writing to ${writing}`, "writing", { writing });
  return h("section", h("label", "All writing is", select("All writing is", WRITING, store.state.writing, choose)));
}
