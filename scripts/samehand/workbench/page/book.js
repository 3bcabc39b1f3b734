// The pages of a book in their order, and the stints of its hands.

import { citation } from "./compare.js";
import { ask, button, byName, counted, field, fill, h, keepingFocus, keys, named, select } from "./dom.js";
import { edit } from "./edits.js";
import { makeBook } from "./gallery.js";
import { thumbnail } from "./pictures.js";
import { colourOf, complain, handChip, link, outcome, store } from "./store.js";

const pageLink = (image) => h("a", { href: link("photograph", { image }) }, named(store.photographs.get(image)?.folio || image));

function stintTable(stints) {
  const row = ({ stint, hand, first_image, last_image, weight, is_within, reason }) =>
    h(
      "tr",
      h("td", stint),
      h("td", hand ? handChip(hand) : [h("span.quiet", "undecided"), reason && h("small", reason)]),
      h("td", pageLink(first_image), is_within && h("span.quiet", ", within the page")),
      h("td", pageLink(last_image)),
      h("td", weight),
    );
  const titles = ["Stint", "Hand", "From", "To", "Weight of evidence for the change"];
  return h("table.stints", h("thead", h("tr", titles.map((title) => h("th", title)))), h("tbody", stints.map(row)));
}

export function book({ book: name }) {
  const [head, grid] = [h("div"), h("ol.gallery.leaves")];
  let pages = [];
  let dragged = null;

  function order(what, next) {
    if (next.every((page, number) => page === pages[number])) return;
    pages = next;
    edit(what, "order", { images: pages.map((page) => page.name) });
    drawPages();
  }

  function move(page, to) {
    const others = pages.filter((other) => other !== page);
    order(`move ${page.name}`, others.toSpliced(Math.max(0, to), 0, page));
  }

  /** Count on from the first page: 2r, 2v, 3r, or 1, 2, 3. */
  async function numberFolios() {
    const note = "Such as 1r, and the others follow as 1v, 2r and so on. A number alone counts pages.";
    const first = await ask("Folio of the first page", { value: pages[0].folio || "1r", note });
    if (!first) return;
    const [, number, side] = first.match(/^(\d+)([rv]?)$/) ?? [];
    if (!number) return complain("Give a number, with r or v after it for a folio.");
    const leafSide = (count) => `${Math.floor(count / 2)}${"rv"[count % 2]}`;
    const folio = (step) => (side ? leafSide(2 * number + (side === "v") + step) : String(Number(number) + step));
    edit(`number the folios of ${name}`, "folios", { pages: pages.map((page, step) => ({ image: page.name, folio: folio(step) })) });
  }

  function leaf(page, number) {
    const folio = (text) => edit(`the folio of ${page.name}`, "folios", { pages: [{ image: page.name, folio: text }] });
    const out = () => edit(`take ${page.name} out of ${name}`, "book", { images: [page.name], book: "" });
    const step = (text, label, by) =>
      button(text, () => move(page, number + by), { "aria-label": `Move ${page.name} ${label}`, title: `Move ${label}`, "data-key": `${label} ${page.name}` });
    const hand = store.documents.get(page.document)?.hand;
    return h(
      "li.card",
      {
        draggable: true,
        style: { "--hand": hand ? colourOf(hand) : "transparent" },
        ondragstart: () => (dragged = page),
        ondragend: () => (dragged = null),
        ondragover: (event) => dragged && event.preventDefault(),
        ondrop: (event) => (event.preventDefault(), dragged && move(dragged, number)),
      },
      h("a", { href: link("photograph", { image: page.name }), draggable: false, "aria-label": page.name }, thumbnail(page)),
      h("h3", { title: page.name }, h("span.quiet", `${number + 1} · `), named(page.name)),
      h("p.facts", outcome(page.document)),
      h(
        "div.row",
        field(`Folio of ${page.name}`, `folio ${page.name}`, page.folio, folio, { placeholder: "folio" }),
        step("‹", "earlier", -1),
        step("›", "later", 1),
        button("✕", out, { "aria-label": `Take ${page.name} out of the book`, title: "Take out of the book" }),
      ),
    );
  }

  const drawPages = () => keepingFocus(grid, () => fill(grid, pages.map(leaf)));

  function refresh() {
    const { books, stints, photographs } = store.state;
    name = books.includes(name) ? name : books[0];
    pages = photographs.filter((page) => name && page.book === name);
    drawPages();
    if (!name) {
      const advice = "In a book, samehand finds where the hand changes, even within a page. Tick its pages among the photographs, or take them all.";
      const all = button("Make a book of all photographs", () => makeBook(photographs.map((page) => page.name)), { className: "primary" });
      return fill(head, h("div.empty", h("h2", "No book yet"), h("p", advice), all));
    }
    const found = stints[name];
    const loose = photographs.filter((page) => !page.book);
    const choose = (book) => (location.hash = link("book", { book }));
    fill(
      head,
      h(
        "div.row.top",
        h("h2.grow", named(name), " ", h("span.quiet", counted(pages.length, "page"))),
        books.length > 1 && select("Book", books.map((own) => [own, own]), name, choose),
        button("Number the folios", numberFolios),
        button("Order by name", () => order(`order ${name} by name`, pages.toSorted((a, b) => byName(a.name, b.name)))),
        button("Reverse", () => order(`reverse ${name}`, pages.toReversed())),
      ),
      found ? [stintTable(found.rows), citation(found.sentence)] : h("p.quiet", "Put the pages in order, and press Run to find where the hand changes."),
      loose.length > 0 && h("p.quiet", `In no book: ${loose.slice(0, 5).map((page) => page.name).join(", ")}${loose.length > 5 ? " and more" : ""}. To add some, tick them under Photographs.`),
      keys(["Drag", "a page to its place, or step it with ‹ and ›"]),
    );
  }

  return { element: h("section.scroller", h("div.sheet", head, grid)), refresh };
}
