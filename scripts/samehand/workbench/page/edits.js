// Saving edits one after another, and undoing them. The history is this tab's own, and outlives a reload.

import { post } from "./api.js";
import { complain, reload, store } from "./store.js";

const MOST_STEPS = 500;
const [saved, undoButton, redoButton] = ["saved", "undo", "redo"].map((id) => document.getElementById(id));
let stacks = { undo: [], redo: [] };
let queue = Promise.resolve();
let waiting = 0;

export const isSaving = () => waiting > 0;
export const saving = () => queue;

export function startHistory() {
  stacks = JSON.parse(sessionStorage.getItem(`samehand ${store.state.folder}`)) ?? stacks;
  undoButton.onclick = undo;
  redoButton.onclick = redo;
  addEventListener("beforeunload", (event) => waiting && event.preventDefault());
  showHistory();
}

function showHistory() {
  for (const [element, stack, hint] of [[undoButton, stacks.undo, "Ctrl+Z"], [redoButton, stacks.redo, "Ctrl+Shift+Z"]]) {
    element.disabled = !stack.length;
    element.title = stack.length ? `${stack.at(-1).what} (${hint})` : "";
  }
  // Where the browser has no room for all of it, the newest steps are kept.
  for (let count = MOST_STEPS; count; count >>= 1) {
    const kept = { undo: stacks.undo.slice(-count), redo: stacks.redo.slice(-count) };
    try {
      return sessionStorage.setItem(`samehand ${store.state.folder}`, JSON.stringify(kept));
    } catch {
      sessionStorage.removeItem(`samehand ${store.state.folder}`);
    }
  }
}

function inTurn(work) {
  waiting++;
  saved.textContent = "Saving…";
  const turn = queue.then(work).then(
    (message) => {
      saved.textContent = message;
      document.getElementById("alert").hidden = true;
      return true;
    },
    (error) => {
      saved.textContent = "Not saved";
      complain(error);
      return false;
    },
  );
  queue = turn;
  return turn.then(async (isSaved) => {
    showHistory();
    if (!--waiting) await reload().catch(complain);
    return isSaved;
  });
}

/** Save an edit. `what` names it for the history. Gives whether it was saved. */
export const edit = (what, action, values = {}) =>
  inTurn(async () => {
    const { undo: steps } = await post(`edit/${action}`, values);
    if (steps.length) {
      stacks.undo.push({ what, steps });
      stacks.redo = [];
    }
    return `Saved: ${what}`;
  });

const travel = (from, to, word) =>
  inTurn(async () => {
    const entry = stacks[from].pop();
    if (!entry) return `Nothing to ${from}`;
    try {
      const { undo: steps } = await post("edit/replay", { steps: entry.steps });
      stacks[to].push({ what: entry.what, steps });
    } catch (error) {
      if (!error.isConflict) stacks[from].push(entry);
      throw new Error(`Cannot ${from} “${entry.what}”. ${error.message}`);
    }
    return `${word}: ${entry.what}`;
  });

export const undo = () => travel("undo", "redo", "Undone");
export const redo = () => travel("redo", "undo", "Redone");
