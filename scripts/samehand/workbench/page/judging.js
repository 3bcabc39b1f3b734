// What can be done with marks and finds, on a sheet or on their photograph.

import { counted } from "./dom.js";
import { edit } from "./edits.js";
import { askLabel } from "./label.js";
import { complain } from "./store.js";

const sent = (items) => items.map(({ image, box, id, found, letter }) => ({ image, box, id: found && id, letter: found ?? letter }));
const naming = (items) => (items.length > 1 ? counted(items.length, "letter") : `${items[0].letter} on ${items[0].image}`);

/** Each changes its `items` at once, as the server will, so that the keys need not wait for it. */
function judge(verb, items, values, change) {
  if (!items.length) return;
  const saving = edit(`${verb} ${naming(items)}${values.letter ? ` as ${values.letter}` : ""}`, "judge", { items: sent(items), ...values });
  items.forEach((item) => Object.assign(item, change(item)));
  return saving;
}

/** A find stays one when it is judged. No judgement deletes any other mark. */
export const isFind = (item) => Boolean(item.found);

export const accept = (items) =>
  judge("accept", items.filter((item) => isFind(item) && !isMark(item)), { verdict: "accept" }, (item) => ({ state: "accepted", letter: item.found }));

export function reset(item) {
  if (item.state === "excluded") return edit(`bring back ${naming([item])}`, "readmit", { id: item.id });
  return judge("reopen", [item].filter(isFind), { verdict: "reset" }, () => ({ state: "found", letter: item.found }));
}

export function reject(item) {
  if (!isFind(item)) return complain("That is a mark of your own, and no find. To delete it, press Delete on its photograph.");
  return judge("reject", [item], { verdict: "reject" }, () => ({ state: "rejected" }));
}

/** Gives whether a label was chosen. */
export async function relabel(item, anchor) {
  const letter = await askLabel(anchor);
  const state = !isFind(item) ? item.state : letter === item.found ? "accepted" : "relabelled";
  if (letter) judge("relabel", [item], { verdict: "accept", letter }, () => ({ state, letter }));
  return Boolean(letter);
}

export const isMark = ({ state }) => ["marked", "accepted", "relabelled"].includes(state);

export function described({ state, confidence, found, origin, source }) {
  if (state === "excluded") return "left out by exclude_samples";
  if (origin) return `marked in ${origin}`;
  if (state === "found" && source === "edition") return "placed by the edition";
  if (state === "found" && confidence) return `${source}, with a confidence of ${confidence.toFixed(2)}`;
  return state === "relabelled" ? `relabelled, from ${found}` : state;
}

/** The letter of a key by its place, so that shortcuts also work on a Greek or Hebrew keyboard. */
export const keyOf = ({ key, code }) =>
  key.length > 1 ? key : /^[ -~]$/.test(key) ? key.toLowerCase() : code.replace("Key", "").toLowerCase();
