// The documents with their hands, and the hands and dates that are known from other evidence.

import { byName, counted, field, fill, growing, h, keepingFocus, named, select } from "./dom.js";
import { edit } from "./edits.js";
import { leaveOut } from "./gallery.js";
import { answer, handChip, link, outcome, store } from "./store.js";

const TITLES = ["Compared", "Document", "Hand", "Nearest", "Known hand", "Known date", "Letters"];

export const knownHand = ({ name, known }) =>
  field(`Known hand of ${name}`, `hand ${name}`, known, (hand) => edit(`the known hand of ${name}`, "known", { document: name, hand }), {
    list: "known-hands",
  });

export const knownDate = ({ name, date }) =>
  field(`Known date of ${name}`, `date ${name}`, date, (text) => edit(`the date of ${name}`, "known", { document: name, date: text }), {
    title: "Such as 257/6 BC, c. AD 150 or 2nd c. BC",
  });

/** The names that the fields for known hands suggest. */
export function suggestHands(list) {
  const hands = new Set(store.state.documents.map((own) => own.known).filter(Boolean));
  fill(list, [...hands].sort(byName).map((value) => h("option", { value })));
}

function row(own) {
  const { name, images, nearest, reason, years, excluded, samples, lacks } = own;
  const onchange = () => leaveOut([name], !excluded);
  return h(
    "tr",
    { "data-excluded": excluded },
    h("td", h("input", { type: "checkbox", checked: !excluded, onchange, "aria-label": `Compare ${name}`, "data-key": `use ${name}` })),
    h("th", { scope: "row" }, h("a", { href: link("photograph", { image: images[0] }) }, named(name)), images.length > 1 && h("small", counted(images.length, "photograph"))),
    h("td", outcome(name), reason && h("small", reason)),
    h("td", nearest && h("a", { href: link("compare", { a: name, b: nearest }) }, named(nearest))),
    h("td", knownHand(own)),
    h("td", knownDate(own), years && h("small", years)),
    h("td", samples || "", lacks.length > 0 && h("small", "needs ", named(lacks.slice(0, 12).join(" ")), lacks.length > 12 && " …")),
  );
}

function headline({ summary, hands }) {
  if (!summary) return [h("h2", "No results yet"), h("p.quiet", "Press Run to find the hands. Photographs alone are enough.")];
  return [
    h("h2", answer()),
    summary.undecided > 0 && h("p.quiet", "An undecided document may be by any of these hands, or by another. Its nearest is the place to look."),
    h("p.facts", hands.slice(0, 30).map(handChip)),
    summary.warnings.length > 0 &&
      h("details", h("summary", `${counted(summary.warnings.length, "warning")} from the run`), h("ul", summary.warnings.map((text) => h("li", text)))),
  ];
}

export function documents() {
  let order = "name";
  let revision = null;
  const [head, body] = [h("div.grow"), h("tbody")];
  const show = growing(body, row, h("tr.end", h("td")));
  const sorting = select("Order", [["name", "In the folder's order"], ["hand", "By hand"]], order, (value) => ((order = value), refresh()));

  function refresh() {
    const rank = (own) => (own.hand ? store.state.hands.indexOf(own.hand) : store.state.hands.length);
    if (revision !== store.state.results) fill(head, headline(store.state));
    revision = store.state.results;
    keepingFocus(body, () => show(store.state.documents.toSorted((a, b) => (order === "hand" ? rank(a) - rank(b) : 0))));
  }

  const table = h("table.documents", h("thead", h("tr", TITLES.map((title) => h("th", title)))), body);
  const note = h("p.quiet", "What you know from other evidence names and dates the hands, and lets the report test the method on your material.");
  return { element: h("section.scroller", h("div.sheet", h("div.row.top", head, sorting), note, table)), refresh };
}
