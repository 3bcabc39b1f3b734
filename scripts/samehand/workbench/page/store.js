// What the server last said of the folder and its results, and the address of each view.

import { get } from "./api.js";
import { counted, h, named } from "./dom.js";

// Okabe and Ito's colours, as in the report, and then Tol's.
const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288", "#999933", "#882255", "#44aa99"];
const NO_HAND = "#8d9096";

export const store = { state: null, photographs: new Map(), documents: new Map(), hands: new Map() };
const listeners = [];
let asked = 0;

export const onChange = (listener) => listeners.push(listener);

/** Fetch the state and tell the listeners. Of several calls at once only the last has any effect. */
export async function reload() {
  const turn = ++asked;
  const state = await get("state");
  if (turn !== asked) return;
  store.state = state;
  store.photographs = new Map(state.photographs.map((photograph) => [photograph.name, photograph]));
  store.documents = new Map(state.documents.map((own) => [own.name, own]));
  store.hands = new Map(state.hands.map((hand, number) => [hand, COLOURS[number % COLOURS.length]]));
  await Promise.all(listeners.map((listener) => listener()));
}

export const colourOf = (hand) => store.hands.get(hand) ?? NO_HAND;

/** With the name of the known hand that it is. */
export const handName = (hand) => (Object.hasOwn(store.state.names, hand) ? `${store.state.names[hand]} (${hand})` : hand);

export const handChip = (hand) => h("span.hand", { style: { "--hand": colourOf(hand) } }, named(handName(hand)));

/** What the last run made of a document, in a word or two. */
export function outcome(name) {
  const own = store.documents.get(name);
  if (own?.excluded) return h("span.quiet", "left out");
  if (own?.hand) return handChip(own.hand);
  return own?.status && h("span.quiet", { title: own.reason }, own.status);
}

/** The last run's answer in a line. It must not read as if the undecided were by the hands that it counts. */
export function answer() {
  const { hands, documents, undecided } = store.state.summary;
  if (!undecided) return `${counted(hands, "hand")} in ${counted(documents, "document")}`;
  if (hands && undecided === documents - 1) return `The evidence does not settle how many hands wrote these ${counted(documents, "document")}`;
  if (!hands) return `No hand was found for ${counted(documents, "document")}`;
  return `${counted(hands, "hand")} in ${counted(documents - undecided, "document")}, and ${undecided.toLocaleString("en")} more undecided`;
}

export function link(view, query = {}) {
  const given = new URLSearchParams(Object.entries(query).filter(([, value]) => value));
  return given.size ? `#${view}?${given}` : `#${view}`;
}

/** Another document's name, which leads to their comparison unless it is from a reference collection. */
export const beside = (a, b, text = b) => (store.documents.has(b) ? h("a", { href: link("compare", { a, b }) }, named(text)) : named(text));

/** Note a view's choices in the address, without opening it anew. */
export const noteAddress = (view, query) => history.replaceState(null, "", link(view, query));

/** A preference of this browser. */
export const recall = (key, otherwise) => JSON.parse(localStorage.getItem(`samehand ${key}`)) ?? otherwise;
export const keep = (key, value) => localStorage.setItem(`samehand ${key}`, JSON.stringify(value));

let fading;

/** Tell of something that went wrong. */
export function complain(error) {
  const alert = document.getElementById("alert");
  alert.textContent = error.message ?? error;
  alert.hidden = false;
  alert.onclick = () => (alert.hidden = true);
  clearTimeout(fading);
  fading = setTimeout(alert.onclick, 12000);
}
