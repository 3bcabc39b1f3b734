// One photograph with its layers, and the tools that mark letters and draw regions on it.

import { get } from "./api.js";
import { ask, button, fill, h, keepingFocus, named } from "./dom.js";
import { edit, isSaving } from "./edits.js";
import { turn } from "./gallery.js";
import { documentPanel, letterPanel, needsPanel, regionPanel, writingPanel } from "./inspector.js";
import { accept, isFind, isMark, keyOf, reject, relabel } from "./judging.js";
import { askLabel, settleLabel } from "./label.js";
import { INKS, Pen } from "./layers.js";
import { repaint } from "./paint.js";
import { complain, keep, link, recall, store } from "./store.js";
import { centreOf, contains, Viewer, zoomButtons } from "./viewer.js";

const TOOLS = {
  look: ["Look", "v", "Drag to move, scroll to zoom. Click a box to change it."],
  mark: ["Mark letters", "m", "Drag a box round a letter and type it. Space or the right button moves the page."],
  omit: ["Leave out a region", "l", "Drag a box round what is not to be compared, such as a label or a later note."],
  part: ["Region as a document", "d", "Drag a box round what is to be a document of its own, such as a subscription."],
};
const LAYERS = { lines: "Lines", hands: "Hands", marks: "Marks", finds: "Finds", outlines: "Outlines", regions: "Regions" };
const HANDLE = 8;
const TIGHT_HANDLE = 5; // While marking, when the next letter begins close by.
const LEAST_LEFT = 0.4; // Of a box's width and height, when it is resized with a tool that draws.
let tool = "look";

export function photograph({ image, box: sought }) {
  const viewer = new Viewer(`Photograph ${image}`);
  const layers = { lines: false, hands: true, marks: true, finds: true, outlines: false, regions: true, ...recall("layers", {}) };
  const [toolbar, layerBar, side, hint] = [h("div.toolbar"), h("div.layers"), h("aside"), h("p.hint")];
  const outlines = new Map(); // By box.
  let page = null;
  let chosen = sought ? { box: sought.split(",").map(Number) } : null;
  let draft = null; // The box that is being drawn, or that waits for its name.
  let stamp = ""; // The letter that every new box gets.
  let asked = 0;
  viewer.element.append(zoomButtons(viewer));

  const visibleLetters = () => page.letters.filter((item) => layers[isMark(item) ? "marks" : "finds"]);
  const canChange = (item) => page.regions.includes(item) || (isMark(item) && !item.origin);
  const outlineOf = (item) => (item.rings ? { rings: item.rings, manner: "painted" } : outlines.get(String(item.box)));

  viewer.overlay = (context) => {
    const pen = new Pen(context, viewer);
    if (layers.hands) pen.hands(page.lines);
    if (layers.lines) pen.lines(page.lines);
    if (layers.regions) pen.regions(page.regions);
    pen.letters(visibleLetters());
    for (const item of page.letters) {
      if (isMark(item) && (layers.outlines || item === chosen)) pen.outline(outlineOf(item)?.rings ?? []);
    }
    if (chosen) pen.chosen(chosen.box, canChange(chosen));
    if (draft) pen.box(draft, INKS.chosen, { width: 2 });
  };

  viewer.onclick = (point) => {
    const under = [...visibleLetters(), ...(layers.regions ? page.regions : [])].filter(({ box }) => contains(box, point));
    choose(under.sort((a, b) => a.box[2] * a.box[3] - b.box[2] * b.box[3])[0] ?? null);
  };

  viewer.onpress = (point) => reshaping(point) ?? (tool === "look" ? null : drawing(point));

  function drawing(start) {
    return {
      move: (point) => (draft = viewer.boxBetween(start, point)),
      async end(point) {
        const box = point && viewer.boxBetween(start, point);
        draft = box && Math.min(box[2], box[3]) >= 2 ? box : null;
        if (draft) await (tool === "mark" ? addMark(box) : addRegion(box));
        if (draft === box) draft = null;
        viewer.draw();
      },
    };
  }

  /** A corner of the chosen box resizes it. With the first tool, the inside of a mark moves it. */
  function reshaping(start) {
    if (!chosen || !canChange(chosen)) return null;
    const [item, box] = [chosen, chosen.box];
    const [x, y, width, height] = box;
    const corners = [[x, y], [x + width, y], [x + width, y + height], [x, y + height]];
    const held = corners.findIndex(([cx, cy]) => Math.hypot(cx - start[0], cy - start[1]) * viewer.scale <= (tool === "mark" ? TIGHT_HANDLE : HANDLE));
    if (held < 0 && !(tool === "look" && item.letter && contains(box, start))) return null;
    const shifted = (point) => [corners[0], corners[2]].map((corner) => corner.map((value, axis) => value + point[axis] - start[axis]));
    const moved = (point) => viewer.boxBetween(...(held < 0 ? shifted(point) : [corners[(held + 2) % 4], point]));
    // The next letter's box may begin on a corner of the last. Such a drag would leave little of the old box.
    const left = (point, axis) => (point[axis] - corners[(held + 2) % 4][axis]) / (corners[held][axis] - corners[(held + 2) % 4][axis]);
    const isNew = (point) => tool !== "look" && point && Math.min(left(point, 0), left(point, 1)) < LEAST_LEFT;
    return {
      move: (point) => ([item.box, draft] = isNew(point) ? [box, viewer.boxBetween(start, point)] : [moved(point), null]),
      end(point) {
        if (isNew(point)) return (item.box = box), drawing(start).end(point);
        draft = null;
        const to = point && moved(point);
        item.box = to && Math.min(to[2], to[3]) >= 2 ? to : box;
        if (item.box === box) return;
        if (item.letter) edit(`move ${item.letter} on ${image}`, "move", { image, box, letter: item.letter, to });
        else edit(`resize a region of ${image}`, "region", { image, box, to, document: item.document });
      },
    };
  }

  function onScreen(box) {
    const [x, y, width, height] = viewer.projection()(box);
    const { left, top } = viewer.canvas.getBoundingClientRect();
    return new DOMRect(left + x, top + y, width, height);
  }

  async function addMark(box) {
    const letter = stamp || (await askLabel(onScreen(box)));
    if (!letter) return;
    layers.marks = true;
    page.letters.push((chosen = { image, box, letter, state: "marked", isUnsaved: true }));
    drawPanels();
    edit(`mark ${letter} on ${image}`, "mark", { image, box, letter });
  }

  async function addRegion(to) {
    const name = `${store.photographs.get(image).document} (${page.regions.filter((own) => own.document).length + 2})`;
    const document = tool === "omit" ? "" : await ask("Name of the new document", { value: name, suggestions: [...store.documents.keys()] });
    if (document === null) return;
    layers.regions = true;
    page.regions.push((chosen = { box: to, document }));
    drawPanels();
    edit(document ? `make a region ${document}` : `leave out a region of ${image}`, "region", { image, to, document });
  }

  const actions = {
    accept: () => chosen?.letter && accept([chosen]),
    relabel: () => chosen?.letter && !chosen.origin && relabel(chosen, onScreen(chosen.box)),
    repaint: () => chosen?.letter && canChange(chosen) && outlineOf(chosen) && repaint(chosen, outlineOf(chosen).rings),
    reject: () => chosen?.letter && !chosen.origin && reject(chosen),
    remove() {
      if (page.regions.includes(chosen)) edit(`delete a region of ${image}`, "region", { image, box: chosen.box });
      else if (!chosen?.letter || chosen.origin) return;
      else if (isFind(chosen)) reject(chosen);
      else edit(`delete ${chosen.letter} on ${image}`, "delete", { image, box: chosen.box, letter: chosen.letter });
    },
  };

  function choose(item) {
    chosen = item;
    drawPanels();
    trace().catch(complain);
  }

  function pick(name, letter = "") {
    [tool, stamp] = [name, letter];
    viewer.canvas.focus();
    drawPanels();
  }

  function neighbour(step) {
    const names = [...store.photographs.keys()];
    return names[names.indexOf(image) + step];
  }

  function go(step) {
    if (neighbour(step)) location.hash = link("photograph", { image: neighbour(step) });
  }

  function drawPanels() {
    const tools = Object.entries(TOOLS).map(([name, [text, key]]) =>
      button(text, () => pick(name), { "aria-pressed": name === tool, title: `Key: ${key.toUpperCase()}` }),
    );
    fill(
      toolbar,
      button("‹", () => go(-1), { "aria-label": "Previous photograph", title: "Page Up", disabled: !neighbour(-1) }),
      button("›", () => go(1), { "aria-label": "Next photograph", title: "Page Down", disabled: !neighbour(1) }),
      h("h2.grow", named(image)),
      h("div.segments", tools),
      button("↺", () => turn([image], -90), { "aria-label": "Turn left", title: "Turn left" }),
      button("↻", () => turn([image], 90), { "aria-label": "Turn right", title: "Turn right" }),
    );
    if (!page) return;
    const toggle = ([name, text]) => {
      const onchange = ({ target }) => {
        keep("layers", Object.assign(layers, { [name]: target.checked }));
        choose(chosen);
      };
      return h("label", h("input", { type: "checkbox", checked: layers[name], onchange, "data-key": name }), text);
    };
    keepingFocus(layerBar, () => fill(layerBar, Object.entries(LAYERS).map(toggle)));
    hint.textContent = hint.title = stamp && tool === "mark" ? `Every box that you drag is marked ${stamp}. Esc ends that.` : TOOLS[tool][2];
    viewer.element.dataset.tool = tool;
    const own = store.documents.get(chosen?.document) ?? store.documents.get(store.photographs.get(image).document);
    keepingFocus(side, () =>
      fill(
        side,
        chosen?.letter && letterPanel(chosen, outlineOf(chosen), actions),
        page.regions.includes(chosen) && regionPanel(image, chosen, actions),
        documentPanel(own, store.photographs.get(image), page),
        needsPanel(page.needs[own.name], stamp, (letter) => pick("mark", letter === stamp ? "" : letter)),
        writingPanel(),
      ),
    );
    viewer.draw();
  }

  /** Fetch the outlines that are wanted and not yet here, the chosen one first. */
  async function trace() {
    const turn = asked;
    const wanted = [...new Set([chosen, ...(layers.outlines ? page.letters : [])])];
    const due = wanted.filter((item) => item && isMark(item) && !outlineOf(item));
    for (let start = 0, count = 1; start < due.length && turn === asked && side.isConnected; start += count, count = 25) {
      const boxes = due.slice(start, start + count).map(({ box }) => String(box));
      const answer = await get("outlines", { image, boxes: boxes.join(";") });
      if (turn !== asked) return;
      answer.outlines.forEach((outline, number) => outlines.set(boxes[number], outline));
      // A carving is traced by a network that can guess wrong, so its outlines are shown unasked.
      if (answer.outlines[0].manner === "carved" && recall("layers", {}).outlines === undefined && !layers.outlines) {
        layers.outlines = true;
        return choose(chosen);
      }
      start ? viewer.draw() : drawPanels();
    }
  }

  async function refresh() {
    const turn = ++asked;
    if (!store.photographs.has(image)) throw new Error(`The folder has no photograph ${image}.`);
    if (!page) drawPanels();
    const fresh = await get("photograph", { image });
    if (turn !== asked || (page && isSaving())) return;
    if (fresh.tracing !== page?.tracing) outlines.clear();
    const isFirst = !page;
    page = fresh;
    if (isFirst && store.state.writing === "carved") layers.outlines = recall("layers", {}).outlines ?? true;
    const heir = [...page.letters, ...page.regions].find(({ box }) => String(box) === String(chosen?.box));
    chosen = heir ?? null;
    viewer.show(page);
    if (isFirst && chosen) viewer.whenSized(() => viewer.look(centreOf(chosen.box), 70 / Math.max(...chosen.box.slice(2))));
    if (isFirst) viewer.canvas.focus();
    drawPanels();
    trace().catch(complain);
  }

  function onkey(event) {
    const key = keyOf(event);
    const [name] = Object.entries(TOOLS).find(([, own]) => own[1] === key) ?? [];
    const action = name
      ? () => pick(name)
      : {
          PageUp: () => go(-1),
          PageDown: () => go(1),
          Escape: () => (stamp ? pick(tool) : chosen ? choose(null) : pick("look")),
          a: actions.accept,
          r: actions.relabel,
          p: actions.repaint,
          x: actions.reject,
          Delete: actions.remove,
          Backspace: actions.remove,
        }[key];
    if (!action || (!page && !key.startsWith("Page"))) return;
    event.preventDefault();
    action();
    viewer.draw();
  }

  const element = h("section.column", toolbar, h("div.split", h("div.column.grow", viewer.element, h("footer", layerBar, hint)), side));
  const fail = (error) => fill(viewer.element, h("p.empty", error.message)).setAttribute("aria-busy", "false");
  return { element, refresh: () => refresh().catch((error) => (page ? complain(error) : fail(error))), onkey, leave: settleLabel, tab: "gallery" };
}
