// Making elements. All text goes in as text, so no name can become markup.

/** An element such as h("a.button", { href }, "Open"). Children that are null, false or "" are left out. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  const properties = children[0]?.constructor === Object ? children.shift() : {};
  for (const [key, value] of Object.entries(properties)) {
    if (value === undefined || value === null) continue;
    if (key === "style") Object.entries(value).forEach((rule) => element.style.setProperty(...rule));
    else if (key.includes("-") || key === "list" || key === "role") element.setAttribute(key, value);
    else element[key] = value;
  }
  return fill(element, ...children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

export const button = (text, onclick, more = {}) => h("button", { type: "button", onclick, ...more }, text);

/** A name, which may be in a script that runs from right to left. */
export const named = (text) => h("bdi", text);

export const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

export const byName = new Intl.Collator("en", { numeric: true }).compare;

/** A list to choose from. `options` are pairs of value and text. */
export function select(label, options, value, onchoose) {
  const choices = options.map(([own, text]) => h("option", { value: own, selected: own === value }, text));
  return h("select", { "aria-label": label, onchange: (event) => onchoose(event.target.value) }, choices);
}

export const isTyping = (event) => event.target.matches?.("input:not([type=checkbox], [type=range]), textarea, select");

/** A line on keys, from pairs such as ["X", "reject"]. */
export const keys = (...pairs) => h("p.keys", pairs.map(([key, what]) => h("span", h("kbd", key), ` ${what}`)));

/** Show a modal dialog, which leaves the page once it is closed. */
export function modal(dialog) {
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** Ask for a name. Gives null if the user cancels. */
export function ask(question, { value = "", note = "", confirm = "OK", suggestions = [] } = {}) {
  const input = h("input", { value, required: true, pattern: ".*\\S.*", list: "suggestions", autocomplete: "off" });
  const form = h(
    "form",
    { method: "dialog" },
    h("label", h("h2", question), input),
    h("datalist", { id: "suggestions" }, suggestions.map((text) => h("option", { value: text }))),
    note && h("p.quiet", note),
    h("p.actions", button("Cancel", () => dialog.close()), h("button.primary", { value: "ok" }, confirm)),
  );
  const dialog = modal(h("dialog", form));
  input.select();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "ok" ? input.value.trim() : null));
  });
}

/** Ask which of some `options`, pairs of value and text. Gives "" if the user cancels. */
export function choose(question, options, note) {
  const answers = options.map(([value, text]) => h("button", { value }, text));
  const form = h("form", { method: "dialog" }, h("h2", question), h("p.quiet", note), h("p.actions", h("button", { value: "" }, "Cancel"), answers));
  const dialog = modal(h("dialog", form));
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue)));
}

/** Redraw `element`, and give the focus back to the field with the same data-key, with what was typed in it. */
export function keepingFocus(element, draw) {
  const old = element.contains(document.activeElement) ? document.activeElement : null;
  const isUnsaved = old?.matches("input[type=text]") && old.value !== old.defaultValue;
  const typed = isUnsaved && [old.value, old.selectionStart, old.selectionEnd];
  if (old) old.onblur = null;
  draw();
  const heir = old?.dataset.key && element.querySelector(`[data-key="${CSS.escape(old.dataset.key)}"]`);
  if (!heir) return;
  heir.focus({ preventScroll: true });
  if (typed) {
    heir.value = typed[0];
    heir.setSelectionRange(typed[1], typed[2]);
  } else heir.select?.();
}

/** What was typed and not taken, by the key of its field. It stays there to be mended. */
const refused = new Map();

/** A text field that saves on Enter, or when it is left. `save` gives whether the value was taken. */
export function field(label, key, value, save, more = {}) {
  const input = h("input", { type: "text", defaultValue: value, "aria-label": label, "data-key": key, ...more });
  const { typed, over } = refused.get(key) ?? {};
  const show = (text) => {
    input.value = input.defaultValue = text;
    input.setAttribute("aria-invalid", text !== value);
  };
  if (over === value) show(typed);
  const commit = async () => {
    if (input.value === input.defaultValue) return;
    const entry = { typed: (input.defaultValue = input.value), over: value };
    refused.set(key, entry); // The page is redrawn before the answer is given.
    if ((await save(entry.typed)) && refused.get(key) === entry) {
      refused.delete(key);
      const heir = document.querySelector(`[data-key="${CSS.escape(key)}"][aria-invalid=true]`);
      heir?.dispatchEvent(new KeyboardEvent("keydown", { key: "Escape" }));
    }
  };
  input.onblur = commit;
  input.onkeydown = (event) => {
    if (event.key === "Enter" && input.ariaInvalid === "true") input.defaultValue = value;
    if (event.key === "Enter") (event.preventDefault(), commit());
    if (event.key === "Escape") (refused.delete(key), show(value));
  };
  return input;
}

const STEP = 120;

/** A long list that grows as it is scrolled. `show(items)` keeps as many in view as there were. */
export function growing(container, make, end = h("div.end")) {
  let items = [];
  let shown = 0;
  const extend = (count) => {
    end.before(...items.slice(shown, count).map((item, number) => make(item, shown + number)));
    shown = Math.min(count, items.length);
    watcher.unobserve(end);
    if (shown < items.length) watcher.observe(end);
  };
  const watcher = new IntersectionObserver(([entry]) => entry.isIntersecting && extend(shown + STEP));
  return (next, atLeast = 0) => {
    const count = Math.max(shown, STEP, atLeast);
    [items, shown] = [next, 0];
    container.replaceChildren(end);
    extend(count);
  };
}
