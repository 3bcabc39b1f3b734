// All samples of one letter on a sheet, to accept, relabel or reject by key.

import { get } from "./api.js";
import { button, counted, fill, h, keys, named, select } from "./dom.js";
import { isSaving } from "./edits.js";
import { accept, described, isFind, keyOf, reject, relabel, reset } from "./judging.js";
import { settleLabel } from "./label.js";
import { clip } from "./pictures.js";
import { learning } from "./run.js";
import { complain, link, noteAddress, outcome, store } from "./store.js";

export function letters({ letter, document: only = "", start: first = 0, at = 0 }) {
  const [list, toolbar, sheet, offer] = [h("nav.alphabet", { "aria-label": "Letters" }), h("div.toolbar"), h("div.scroller.samples"), h("div.offer")];
  let page = { items: [], total: 0, documents: [], size: 1 };
  let cells = [];
  let [start, cursor, asked] = [Number(first) || 0, Number(at) || 0, 0];
  sheet.tabIndex = 0;

  function cell(item, number) {
    const element = h("div.sample", { role: "option", onclick: () => moveTo(number), ondblclick: open }, clip(item), h("small"));
    return paint(element, item);
  }

  function paint(element, item) {
    element.dataset.state = item.state;
    element.title = `${item.image}: ${described(item)}`;
    const sure = item.confidence?.toFixed(2) ?? "found";
    const captions = { found: { edition: "edition", read: `read ${sure}` }[item.source] ?? sure, accepted: "✓ accepted", relabelled: `→ ${item.letter}`, rejected: "✕ rejected", excluded: "left out" };
    element.lastChild.textContent = captions[item.state] ?? "marked";
    return element;
  }

  function moveTo(number, scrolls = true) {
    cells[cursor]?.setAttribute("aria-selected", "false");
    cursor = Math.max(0, Math.min(number, cells.length - 1));
    cells[cursor]?.setAttribute("aria-selected", "true");
    if (scrolls) cells[cursor]?.scrollIntoView({ block: "nearest" });
    noteAddress("letters", { letter, document: only, start, at: cursor });
  }

  /** The cell of the next row up or down that is nearest across. */
  function vertically(step) {
    const { offsetLeft: x, offsetTop: y } = cells[cursor];
    const beyond = cells.filter((other) => (other.offsetTop - y) * step > 0);
    const row = beyond.filter((other) => other.offsetTop === beyond.at(step > 0 ? 0 : -1).offsetTop);
    const nearest = row.sort((a, b) => Math.abs(a.offsetLeft - x) - Math.abs(b.offsetLeft - x))[0];
    if (nearest) moveTo(cells.indexOf(nearest));
  }

  function open() {
    const { image, box } = page.items[cursor];
    location.hash = link("photograph", { image, box: String(box) });
  }

  function advance(to = cursor + 1) {
    page.items.forEach((item, number) => paint(cells[number], item));
    if (to >= cells.length && start + page.size < page.total) turnTo(start + page.size);
    else moveTo(to);
  }

  function turnTo(next) {
    [start, cursor, cells] = [next, 0, []];
    sheet.scrollTop = 0;
    refresh(true).catch(complain);
  }

  /** Do something to the sample under the cursor, unless another tool's file has it. */
  const judging = (judge) => () => {
    const item = page.items[cursor];
    if (item.origin) return complain(`That is ${described(item)}. Change it in the tool that made that file.`);
    return judge(item);
  };

  const actions = {
    accept: () => (accept([page.items[cursor]].filter((item) => !item.origin)), advance()),
    reject: judging((item) => (reject(item), advance(cursor + isFind(item)))),
    reset: judging((item) => (reset(item), advance(cursor))),
    relabel: judging(async (item) => (await relabel(item, cells[cursor].getBoundingClientRect())) && advance(cursor + isFind(item))),
    acceptRest() {
      const own = page.items.slice(cursor).filter((item) => item.document === page.items[cursor].document);
      accept(own.filter((item) => item.state === "found"));
      advance(page.items.indexOf(own.at(-1)) + 1);
    },
  };

  function onkey(event) {
    const action = {
      ArrowLeft: () => moveTo(cursor - 1),
      ArrowRight: () => advance(),
      ArrowUp: () => vertically(-1),
      ArrowDown: () => vertically(1),
      a: event.shiftKey ? actions.acceptRest : actions.accept,
      x: actions.reject,
      Delete: actions.reject,
      r: actions.relabel,
      u: actions.reset,
      o: open,
    }[keyOf(event)];
    if (!action || !cells.length) return;
    event.preventDefault();
    action();
  }

  function drawToolbar() {
    const options = [["", "All documents"], ...page.documents.map((name) => [name, name])];
    const shown = `${start + 1}–${start + page.items.length} of ${page.total.toLocaleString("en")}`;
    const act = (text, action) => button(text, () => (sheet.focus(), action()), { disabled: !cells.length });
    fill(
      toolbar,
      h("h2", h("bdi.letter", letter)),
      select("Document", options, only, (name) => ((only = name), turnTo(0))),
      page.total > page.size && [
        button("‹", () => turnTo(start - page.size), { "aria-label": "Previous sheet", disabled: !start }),
        h("span.quiet", shown),
        button("›", () => turnTo(start + page.size), { "aria-label": "Next sheet", disabled: start + page.size >= page.total }),
      ],
      h("span.grow"),
      h("div.segments", act("Accept", actions.accept), act("Relabel", actions.relabel), act("Reject", actions.reject), act("Reopen", actions.reset)),
    );
  }

  async function refresh(isWanted = false) {
    const turn = ++asked;
    const alphabet = store.state.letters;
    letter ??= alphabet[0]?.letter;
    fill(offer, learning());
    const entry = (own) =>
      h(
        "a",
        { href: link("letters", { letter: own.letter, document: only }), "aria-current": own.letter === letter },
        h("bdi.letter", own.letter),
        h("small", [own.marks && `${own.marks} marked`, own.finds && `${own.finds} found`].filter(Boolean).join(", ")),
      );
    fill(list, alphabet.map(entry));
    if (!letter) {
      const advice = `Open a photograph and mark some letters. From ${store.state.learning.least} marks on, samehand can learn them and find the rest.`;
      return fill(sheet, h("div.empty", h("h2", "No letters yet"), h("p", advice)));
    }
    const fresh = await get("sheet", { letter, document: only, start });
    if (turn !== asked || (isSaving() && !isWanted)) return;
    const isFirst = !cells.length;
    // A run that ends puts the samples in another order, and the next key must still hit the one that she sees.
    const under = !isFirst && page.items[cursor];
    const heir = fresh.items.findIndex(({ image, box }) => image === under?.image && String(box) === String(under.box));
    if (heir >= 0) cursor = heir;
    [page, start] = [fresh, fresh.start];
    cells = page.items.map(cell);
    const groups = Map.groupBy(cells, (_, number) => page.items[number].document);
    const group = ([name, own]) => [
      h("h3", named(name), " ", outcome(name), " ", h("span.quiet", counted(own.length, "sample"))),
      h("div.cells", { role: "listbox", "aria-label": name }, own),
    ];
    const { scrollTop } = sheet;
    fill(sheet, cells.length ? [...groups].map(group) : h("p.empty", "There is no sample of this letter here."));
    sheet.scrollTop = scrollTop;
    moveTo(cursor, isFirst);
    drawToolbar();
    if (isFirst) sheet.focus();
  }

  const help = keys(["← ↑ ↓ →", "move"], ["A", "accept"], ["R", "relabel"], ["X", "reject"], ["U", "reopen"], ["Shift+A", "accept from here to the document's end"], ["O", "see it on its page"]);
  const element = h("section.split", h("aside.left", list, offer), h("div.column.grow", toolbar, sheet, help));
  return { element, refresh, onkey, leave: settleLabel };
}
