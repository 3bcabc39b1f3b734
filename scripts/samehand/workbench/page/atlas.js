// The map and the tree of the last run. The report's own script draws them.

import { get } from "./api.js";
import { fill, h } from "./dom.js";
import { link, store } from "./store.js";

export function atlas() {
  const root = h("div.sheet");
  let shown = null;

  async function refresh() {
    if (shown === (shown = store.state.revision)) return;
    const data = await get("atlas");
    if (data.documents.length < 3) return fill(root, h("div.empty", h("h2", "No map yet"), h("p", "It needs a run of three documents or more.")));
    showAtlas(root, data, (a, b) => store.documents.has(a) && store.documents.has(b) && { href: link("compare", { a, b }) });
  }

  return { element: h("section.scroller", root), refresh };
}
