// Opens the view that the address names, and hands it the keys and every change of state.

import { atlas } from "./atlas.js";
import { book } from "./book.js";
import { compare } from "./compare.js";
import { documents, suggestHands } from "./documents.js";
import { fill, h, isTyping } from "./dom.js";
import { redo, startHistory, undo } from "./edits.js";
import { gallery } from "./gallery.js";
import { keyOf } from "./judging.js";
import { letters } from "./letters.js";
import { photograph } from "./photograph.js";
import { follow, showNotices } from "./run.js";
import { complain, onChange, reload } from "./store.js";

const VIEWS = new Map(Object.entries({ gallery, photograph, documents, atlas, compare, letters, book }));
const knownHands = h("datalist", { id: "known-hands" });
let view = null;
let isPressed = false;
let isOverdue = false;

function open() {
  const [word, query] = location.hash.slice(1).split("?");
  const name = VIEWS.has(word) ? word : "gallery";
  view?.leave?.();
  view = VIEWS.get(name)(Object.fromEntries(new URLSearchParams(query)));
  for (const tab of document.querySelectorAll("#bar nav a")) tab.setAttribute("aria-current", tab.hash === `#${view.tab ?? name}`);
  fill(document.querySelector("main"), view.element);
  return refresh();
}

/** What is redrawn between a press and its release loses the click or the drag, so that waits. */
async function refresh() {
  isOverdue = isPressed;
  if (isOverdue) return;
  showNotices();
  suggestHands(knownHands);
  try {
    await view.refresh();
  } catch (error) {
    complain(error);
  }
}

function released() {
  isPressed = false;
  if (isOverdue) setTimeout(refresh);
}

function keyed(event) {
  if (document.querySelector("dialog[open]")) return;
  const hasOwnUndo = isTyping(event) && event.target.value !== (event.target.defaultValue ?? event.target.value);
  if ((event.ctrlKey || event.metaKey) && ["z", "y"].includes(keyOf(event)) && !hasOwnUndo) {
    event.preventDefault();
    (keyOf(event) === "y" || event.shiftKey ? redo : undo)();
  } else if (!event.ctrlKey && !event.metaKey && !event.altKey && !isTyping(event)) view.onkey?.(event);
}

await reload().catch((error) => {
  fill(document.querySelector("main"), h("p.empty", error.message));
  throw error;
});
document.body.append(knownHands);
startHistory();
onChange(refresh);
addEventListener("hashchange", open);
addEventListener("keydown", keyed);
addEventListener("pointerdown", ({ target }) => (isPressed = !target.closest("select")), true);
for (const type of ["pointerup", "pointercancel", "contextmenu"]) addEventListener(type, released, true);
open();
follow();
