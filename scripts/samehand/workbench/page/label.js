// Asking for a letter's label: typed in any script, typed as Beta Code, or picked from a palette.

import { button, choose, fill, h, select } from "./dom.js";
import { keep, recall, store } from "./store.js";

const LATIN = "abgdezhqiklmncoprstufxywv";
const GREEK = "αβγδεζηθικλμνξοπρστυφχψωϝ";
const SMALL = [..."αβγδεζηθικλμνξοπρσϲτυφχψωϝϛϙϡ"];
/** What Beta Code spells with several keys. By then the s has become a sigma. */
const SEQUENCES = { σ1: "σ", ϲ1: "σ", σ2: "ς", ϲ2: "ς", σ3: "ϲ", ϲ3: "ϲ", j: "ς", "#1": "ϟ", "#2": "ϛ", "#3": "ϙ", "#5": "ϡ" };
const KEYBOARDS = [
  ["plain", "Latin, or any keys as typed"],
  ["capitals", "Keys give Greek capitals"],
  ["small", "Keys give Greek small letters"],
];
let last = "";
let current = null;
const keyboardKey = () => `keyboard ${store.state.folder}`;

/** The user's choice, or else the script that most of the letters are in. */
function keyboard() {
  const marked = store.state.letters;
  const share = (pattern) => marked.filter((own) => pattern.test(own.letter)).length / marked.length;
  return recall(keyboardKey(), share(/^[Α-ΩϹ]$/) > 0.5 ? "capitals" : share(/^[α-ωϲ]$/) > 0.5 ? "small" : "plain");
}

/** What only Beta Code spells so chooses the Greek keys, unless keys were chosen or a Latin letter is in use. */
function noticeBetaCode(text) {
  const isLatin = store.state.letters.some(({ letter }) => /[a-z]/i.test(letter));
  if (/^(\*[a-z]|s[123]|#[1235])$/i.test(text) && !isLatin && keyboard() === "plain" && !recall(keyboardKey(), "")) keep(keyboardKey(), "small");
}

/** A new label that prints like one in use is nearly always meant to be that one. */
function checked(label) {
  if (!Object.hasOwn(store.state.twins, label)) return label;
  const twin = store.state.twins[label];
  return choose("Which letter is meant?", [[twin, `${twin}, which is in use`], [label, `${label}, a new letter`]], "They look alike, but would count as two letters.");
}

/** Beta Code. The key s gives the lunate sigma in a corpus that has only that. */
function converted(text) {
  const mode = keyboard();
  if (mode === "plain") return text;
  const has = (letters) => store.state.letters.some(({ letter }) => letters.includes(letter));
  const greek = has(["ϲ", "Ϲ"]) && !has(["σ", "Σ"]) ? GREEK.replace("σ", "ϲ") : GREEK;
  const cased = (letter, typed) => (mode === "capitals" || typed !== typed.toLowerCase() ? letter.toUpperCase() : letter);
  return text
    .replace(/[a-ik-z]/gi, (key) => cased(greek[LATIN.indexOf(key.toLowerCase())], key))
    .replace(/[σϲΣϹ][123]|#[1235]|[jJ]/g, (keys) => cased(SEQUENCES[keys.toLowerCase()], keys))
    .replace(/\*(\p{L})/gu, (_, letter) => letter.toUpperCase());
}

/** The palette is in the script that the keys give, so that A and Α are not mixed unawares. */
function palette(pick) {
  const mode = keyboard();
  const own = mode === "plain" ? [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"] : mode === "small" ? SMALL : SMALL.map((letter) => letter.toUpperCase());
  const others = store.state.letters.map(({ letter }) => letter).filter((letter) => !own.includes(letter));
  const key = (letter) => LATIN[GREEK.indexOf(letter.toLowerCase())];
  const make = (letter) => button(letter, () => pick(letter), { tabIndex: -1, title: key(letter) && `Beta Code: ${key(letter)}` });
  return [h("div.palette", own.map(make)), others.length > 0 && h("div.palette.others", others.slice(0, 40).map(make))];
}

/** Close the question if one is open, taking what has been typed. */
export const settleLabel = () => current?.();

/**
 * Ask beside `anchor`, a rectangle on the screen. Gives the label, or null.
 * Pressing anywhere else takes what was typed, so that one box after another can be marked without Enter.
 */
export function askLabel(anchor) {
  settleLabel();
  const focused = document.activeElement;
  return new Promise((resolve) => {
    const close = async (typed) => {
      current = null;
      removeEventListener("pointerdown", pressed, true);
      popover.remove();
      focused?.focus({ preventScroll: true });
      const label = await checked(typed);
      last = label || last;
      resolve(label || null);
    };
    const pressed = (event) => popover.contains(event.target) || settleLabel();
    const input = h("input", { "aria-label": "Letter", placeholder: last, autocomplete: "off", autocapitalize: "off", spellcheck: false });
    input.oninput = (event) => {
      if (event.isComposing || !event.inputType?.startsWith("insert")) return;
      noticeBetaCode(input.value);
      input.value = converted(input.value);
      if (keys.value !== (keys.value = keyboard())) fill(letters, palette(close));
    };
    const letters = h("div", palette(close));
    const keys = select("Keyboard", KEYBOARDS, keyboard(), (mode) => {
      keep(keyboardKey(), mode);
      fill(letters, palette(close));
      input.focus();
    });
    const hint = h("p.quiet", last ? `Enter alone repeats ${last}. Esc cancels.` : "Type and press Enter, or pick. Esc cancels.");
    const popover = h("div.popover", { role: "dialog", "aria-label": "Which letter?" }, h("div.row", input, keys), letters, hint);
    popover.onkeydown = (event) => {
      event.stopPropagation();
      if (event.isComposing || !["Enter", "Escape"].includes(event.key)) return;
      event.preventDefault();
      close(event.key === "Enter" && (input.value.trim() || last));
    };
    current = () => close(input.value.trim());
    addEventListener("pointerdown", pressed, true);
    document.body.append(popover);
    // Above the box where there is room, since the next letters to mark lie beside and below it.
    const { offsetWidth: width, offsetHeight: height } = popover;
    const top = anchor.top - height - 22 > 50 ? anchor.top - height - 22 : anchor.bottom + 10;
    popover.style.left = `${Math.max(8, Math.min(anchor.left - 12, innerWidth - width - 8))}px`;
    popover.style.top = `${Math.max(8, Math.min(top, innerHeight - height - 8))}px`;
    input.focus();
  });
}
