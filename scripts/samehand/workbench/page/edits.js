// Saving edits one after another, and undoing them. The history is this tab's own, and outlives a reload.
// An edit waits in the browser until the server has it, so it outlives the connection, the tab and the server.

import { post, Unreachable } from "./api.js";
import { choose, counted } from "./dom.js";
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
  for (const place of Object.keys(localStorage).filter((own) => own.startsWith(unsent())).sort()) {
    const { what, action, values } = JSON.parse(localStorage.getItem(place));
    send(what, action, values);
  }
}

const unsent = (key = "") => `samehand unsent ${JSON.stringify(store.state.folder)} ${key}`;

/** Post, and go on trying for as long as the server cannot be reached. */
async function deliver(action, values) {
  for (;;) {
    try {
      return await post(`edit/${action}`, values);
    } catch (error) {
      if (!(error instanceof Unreachable)) throw error;
      saved.textContent = `Not saved yet: ${counted(waiting, "change")}, kept until the workbench answers`;
      saved.className = "doubt";
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  }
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
  // An edit that was already waiting must not hide why the one before it was refused.
  if (!waiting++) document.getElementById("alert").hidden = true;
  if (!saved.className) saved.textContent = "Saving…";
  const turn = queue.then(work).then(
    (message) => {
      saved.textContent = message;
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
    saved.className = "";
    showHistory();
    if (!--waiting) await reload().catch(complain);
    return isSaved;
  });
}

export const ERAS = [["ad", "AD"], ["bc", "BC"], ["ah", "Of the Hijra"]];

let made = 0;
/** Keys sort in the order in which they were made. */
const newKey = () => `${Date.now()}-${String(++made).padStart(6, "0")}-${Math.random().toString(36).slice(2)}`;

/** Save an edit. `what` names it for the history. Gives whether it was saved. */
export const edit = (what, action, values = {}) => send(what, action, { ...values, key: newKey() });

function send(what, action, values) {
  try {
    localStorage.setItem(unsent(values.key), JSON.stringify({ what, action, values }));
  } catch {
    // With no room there, it still waits in this tab.
  }
  const withEra = async (error) => {
    const note = "This holds for every year here that names no era. You can change it under Documents.";
    const era = error.wantsEra && (await choose("In which era is a year that names none?", ERAS, note));
    if (!era) throw error;
    return deliver(action, { ...values, era });
  };
  return inTurn(async () => {
    const { undo: steps } = await deliver(action, values).catch(withEra).finally(() => localStorage.removeItem(unsent(values.key)));
    if (steps.length) {
      stacks.undo.push({ what, steps });
      stacks.redo = [];
    }
    return `Saved: ${what}`;
  });
}

const travel = (from, to, word) =>
  inTurn(async () => {
    const entry = stacks[from].pop();
    if (!entry) return `Nothing to ${from}`;
    try {
      const { undo: steps } = await deliver("replay", { steps: entry.steps, key: newKey() });
      stacks[to].push({ what: entry.what, steps });
    } catch (error) {
      if (!error.isConflict) stacks[from].push(entry);
      throw new Error(`Cannot ${from} “${entry.what}”. ${error.message}`);
    }
    return `${word}: ${entry.what}`;
  });

export const undo = () => travel("undo", "redo", "Undone");
export const redo = () => travel("redo", "undo", "Redone");
