// The documents with their hands, and the hands and dates that are known from other evidence.

import { ask, button, byName, counted, field, fill, growing, h, keepingFocus, named, select } from "./dom.js";
import { edit, ERAS } from "./edits.js";
import { leaveOut } from "./gallery.js";
import { packs } from "./packs.js";
import { answer, beside, handChip, link, outcome, store } from "./store.js";

const TITLES = ["Compared", "Document", "Hand", "Nearest", "Known hand", "Likeliest scribe", "Known date", "Date by its hand", "Letters"];

export const knownHand = ({ name, known }) =>
  field(`Known hand of ${name}`, `hand ${name}`, known, (hand) => edit(`the known hand of ${name}`, "known", { document: name, hand }), {
    list: "known-hands",
  });

export const knownDate = ({ name, date }) =>
  field(`Known date of ${name}`, `date ${name}`, date, (text) => edit(`the date of ${name}`, "known", { document: name, date: text }), {
    title: "Such as 257/6 BC, c. AD 150 or 2nd c. BC",
  });

export const dateFromHand = ({ window, restsOn }) => `Likely ${window}, by the hand of ${restsOn.join(", ")}`;

/** The names that the fields for known hands suggest. */
export function suggestHands(list) {
  const hands = new Set(store.state.documents.map((own) => own.known).filter(Boolean));
  fill(list, [...hands].sort(byName).map((value) => h("option", { value })));
}

/** The likeliest known scribe of a document without one, and the date that would follow. */
function candidate({ name, known, candidate: own }) {
  if (!own || known) return null;
  if (!own.known_hand) return "none of them";
  const weight = `${own.verdict}, ${own.weight}`;
  return [h(own.verdict === "consistent" ? "b" : "span", beside(name, own.closest, own.known_hand)), h("small", weight), own.window && own.verdict !== "different" && h("small", `if so, ${own.window}`)];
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
    h("td", nearest && beside(name, nearest)),
    h("td", knownHand(own)),
    h("td", candidate(own)),
    h("td", knownDate(own), years !== own.date && h("small", years, !own.date && ", by its edition or pack")),
    h("td", own.window, own.window && h("small", "from ", named(own.restsOn.join(", ")))),
    h("td", samples || "", lacks.length > 0 && h("small", "needs ", named(lacks.slice(0, 12).join(" ")), lacks.length > 12 && " …")),
  );
}

export const eraChoice = () =>
  select("Era of years that name none", [["", "not stated"], ...ERAS], store.state.era, (era) => edit("the era", "era", { era }));

export const moveStray = ({ kind, name }, to) => edit(to ? `move the rows of ${name} to ${to}` : `clear the rows of ${name}`, `stray-${kind}`, { name, to });

/** Rows that name what the folder does not have. */
function strays(list) {
  const entry = (stray) => {
    const { kind, name, what, heir } = stray;
    const move = async () => {
      const suggestions = kind === "image" ? [...store.photographs.keys()].map((image) => image.replace(/#\d+$/, "")) : [...store.documents.keys()];
      const to = await ask(`What is ${name} called now?`, { value: heir, suggestions: [...new Set(suggestions)], confirm: "Move" });
      if (to) moveStray(stray, to);
    };
    const clear = button("Clear", () => moveStray(stray, ""), { "aria-label": `Clear ${name}` });
    return h("li.row.wrap", h("span.grow", named(name), " ", h("span.quiet", named(what))), button("Move to…", move, { "aria-label": `Move ${name}` }), clear);
  };
  const title = `Your files have ${counted(list.length, "name")} of no photograph or document in the folder`;
  return list.length > 0 && h("details.strays", { open: list.length < 8 }, h("summary", title), h("ul", list.slice(0, 200).map(entry)));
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
  const [head, doubts, references, era, body] = [h("div.grow"), h("div"), h("div"), h("label.quiet"), h("tbody")];
  const show = growing(body, row, h("tr.end", h("td")));
  const sorting = select("Order", [["name", "In the folder's order"], ["hand", "By hand"]], order, (value) => ((order = value), refresh()));

  function refresh() {
    const rank = (own) => (own.hand ? store.state.hands.indexOf(own.hand) : store.state.hands.length);
    const { results, names, contradictions } = store.state;
    if (revision !== (revision = JSON.stringify([results, names]))) fill(head, headline(store.state));
    fill(doubts, contradictions.map((text) => h("p.doubt", `At odds with what you know: ${text}.`)), strays(store.state.strays));
    fill(references, packs());
    fill(era, "Years that name no era are ", eraChoice());
    keepingFocus(body, () => show(store.state.documents.toSorted((a, b) => (order === "hand" ? rank(a) - rank(b) : 0))));
  }

  const table = h("table.documents", h("thead", h("tr", TITLES.map((title) => h("th", title)))), body);
  const note = h("div", h("h3", "Known hands and dates"), h("p.quiet", "What you know from other evidence names and dates the hands, and lets the report test the method on your material."));
  return { element: h("section.scroller", h("div.sheet", h("div.row.top", head, sorting), doubts, references, note, era, h("div.wide", table))), refresh };
}
