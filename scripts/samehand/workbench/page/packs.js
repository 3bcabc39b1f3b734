// Reference collections: those that a run compares with, and making one of the last run.

import { download } from "./api.js";
import { ask, button, counted, h, named } from "./dom.js";
import { edit } from "./edits.js";
import { complain, store } from "./store.js";

async function save() {
  const note = "The file has the documents' names, known hands and dates, their strokes as numbers and their letters' outlines, but no picture.";
  const credit = await ask("Whom should its users credit?", { note, confirm: "Save" });
  if (credit) await download("pack", { credit }, `${store.state.name}.hands`).catch(complain);
}

function entry({ name, isUsed, documents, credit }) {
  const onchange = () => edit(`${isUsed ? "stop comparing" : "compare"} with ${name}`, "reference", { name, used: !isUsed });
  const about = [documents && `${counted(documents, "document")} in the last run`, credit].filter(Boolean).join(" · ");
  return h("label.row", h("input", { type: "checkbox", checked: isUsed, onchange }), named(name), h("span.quiet", named(about)));
}

export function packs() {
  const { packs: list, summary, isStale } = store.state;
  return h(
    "div.row.wrap.top",
    h("div.grow", h("h3", "Reference collections"), list.length ? list.map(entry) : h("p.quiet", "To compare with a colleague's scribes, put their NAME.hands in this folder.")),
    button("Save as a reference collection…", save, { disabled: !summary || isStale, title: !summary || isStale ? "Run first" : "" }),
  );
}
