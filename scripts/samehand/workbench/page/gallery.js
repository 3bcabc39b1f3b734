// All photographs, and what can be said of several at once.

import { ask, button, counted, fill, growing, h, keepingFocus, named } from "./dom.js";
import { edit } from "./edits.js";
import { thumbnail } from "./pictures.js";
import { handName, link, outcome, store } from "./store.js";

// These outlast a visit to a photograph.
const chosen = new Set();
const place = { search: "", scroll: 0, count: 0 };

export function turn(images, by) {
  const what = images.length > 1 ? counted(images.length, "photograph") : images[0];
  return edit(`turn ${what}`, "turn", { images, by });
}

export function leaveOut(documents, excluded) {
  const what = documents.length > 1 ? counted(documents.length, "document") : documents[0];
  return edit(`${excluded ? "leave out" : "bring back"} ${what}`, "exclude", { documents, excluded });
}

export async function makeBook(images) {
  const book = await ask("Name of the book", {
    value: store.state.books[0] ?? store.state.name,
    note: "Its pages are compared in their order, to find where the hand changes.",
    suggestions: store.state.books,
  });
  if (book && (await edit(`put ${counted(images.length, "page")} in ${book}`, "book", { images, book }))) {
    chosen.clear();
    location.hash = link("book", { book });
  }
}

async function join(images) {
  const document = await ask("Name of the document", {
    value: store.photographs.get(images[0]).document,
    note: "Photographs of one document count as one piece of writing, by one hand.",
    confirm: "Join",
    suggestions: [...store.documents.keys()],
  });
  return document && edit(`join ${counted(images.length, "photograph")} as ${document}`, "join", { images, document });
}

export function gallery() {
  let shown = [];
  let anchor = 0;
  const [toolbar, grid] = [h("div.row"), h("div.gallery")];
  const search = h("input", { type: "search", placeholder: "Find a name, hand, date or folio", "aria-label": "Find", value: place.search });
  const scroller = h("div.scroller", grid);
  const show = growing(grid, card);
  search.oninput = () => ((place.search = search.value), refresh());
  scroller.onscroll = () => Object.assign(place, { scroll: scroller.scrollTop, count: grid.children.length });

  function card(photograph, number) {
    const { name, document, marks, placed, note, regionNotes, book, folio } = photograph;
    const tick = h("input", { type: "checkbox", checked: chosen.has(name), "aria-label": `Select ${name}`, "data-key": name });
    tick.onclick = ({ shiftKey }) => {
      const ends = [shiftKey ? anchor : number, number];
      for (const own of shown.slice(Math.min(...ends), Math.max(...ends) + 1)) chosen[tick.checked ? "add" : "delete"](own.name);
      anchor = number;
      refresh();
    };
    const { images, known, years, window } = store.documents.get(document) ?? {};
    const others = images?.length - 1;
    const isNamed = known === store.state.names[store.documents.get(document)?.hand];
    const notes = [note, ...Object.entries(regionNotes).map(([region, own]) => own && `Region ${region}: ${own}`)].filter(Boolean).join(". ");
    const facts = [known && !isNamed && `known: ${known}`, years || (window && `likely ${window}`), ...Object.keys(regionNotes).map((region) => `and ${region}`), others > 0 && `with ${others} more`, book && `${book} ${folio}`.trim(), placed && "with its edition", marks && counted(marks, "mark")];
    return h(
      "article.card",
      { "data-excluded": Boolean(store.documents.get(document)?.excluded) },
      h("a", { href: link("photograph", { image: name }), "aria-label": name }, thumbnail(photograph)),
      tick,
      h("h3", { title: document }, named(document)),
      h("p.quiet", { title: name }, named(name)),
      h("p.facts", outcome(document), facts.filter(Boolean).map((fact) => h("span.quiet", named(fact)))),
      notes && h("p.doubt", { title: notes }, notes),
    );
  }

  function actions() {
    const images = shown.map(({ name }) => name).filter((name) => chosen.has(name));
    const selectAll = button("Select all", () => (shown.forEach(({ name }) => chosen.add(name)), refresh()));
    if (!images.length) {
      const advice = `${store.state.summary ? "" : "Press Run to find their hands. "}Open one to mark it, or tick some to join, turn or compare them.`;
      const sum = `${counted(shown.length, "photograph")}. ${advice}`;
      return [h("span.quiet.grow", sum), selectAll];
    }
    const documents = [...new Set(images.map((name) => store.photographs.get(name).document))];
    const areOut = documents.every((name) => store.documents.get(name)?.excluded);
    const areJoined = documents.some((name) => store.documents.get(name)?.images.length > 1);
    const hidden = [...chosen].filter((name) => store.photographs.has(name)).length - images.length;
    /** Ticks end with the action that they were made for, unless that is refused or cancelled. */
    const acting = (text, act) =>
      button(text, async () => {
        const ticked = [...chosen];
        chosen.clear();
        refresh();
        if (!(await act()) && !chosen.size) (ticked.forEach((name) => chosen.add(name)), refresh());
      });
    return [
      h("span.grow", h("strong", `${images.length.toLocaleString("en")} selected`), hidden > 0 && h("span.quiet", ` (and not ${hidden} that the search hides)`)),
      documents.length === 2 && h("a.button", { href: link("compare", { a: documents[0], b: documents[1] }) }, "Compare these"),
      acting(images.length > 1 ? "Join as a document" : "Name its document", () => join(images)),
      areJoined && acting("Separate", () => edit(`separate ${counted(images.length, "photograph")}`, "join", { images })),
      button("Make a book", () => makeBook(images)),
      acting("↺ Turn left", () => turn(images, -90)),
      acting("↻ Turn right", () => turn(images, 90)),
      acting(areOut ? "Bring back" : "Leave out", () => leaveOut(documents, !areOut)),
      button("Select none", () => (chosen.clear(), refresh())),
    ];
  }

  function refresh() {
    const sought = place.search.trim().toLowerCase().normalize();
    const said = (name) => {
      const { hand, status, scribe, known, date, years, window } = store.documents.get(name) ?? {};
      return [name, hand ? handName(hand) : status, scribe, known, date, years, window];
    };
    shown = store.state.photographs.filter(({ name, document, book, folio, regionNotes }) =>
      [name, `${book} ${folio}`, ...[document, ...Object.keys(regionNotes)].flatMap(said)].some((text) => text?.toLowerCase().includes(sought)),
    );
    fill(toolbar, actions());
    keepingFocus(grid, () => show(shown, place.count));
    scroller.scrollTop = place.scroll;
  }

  return { element: h("section.column", h("div.toolbar", search, toolbar), scroller), refresh };
}
