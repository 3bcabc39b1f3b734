// The map and the tree of a collection, for the report and the workbench alike. Names are only ever text.

/** `atlas` has `documents` (name, x, y, and a text or year for each colouring) and the tree's `forks` (first,
 * second, log ratio, and that as text). `linkTo(a, b)` gives the attributes of a link to the comparison of two names, or nothing. */
function showAtlas(root, { documents, forks, colours }, linkTo) {
  const [SIDE, ROW, TREE, NONE] = [600, 16, 190, "#b9b6ad"];
  const size = documents.length;
  const make = (tag, attributes = {}, ...children) => {
    const isDrawn = ["svg", "g", "circle", "path", "text", "title", "rect"].includes(tag);
    const made = document.createElementNS(`http://www.w3.org/${isDrawn ? "2000/svg" : "1999/xhtml"}`, tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...children.filter(Boolean));
    return made;
  };
  const named = (number) => make("bdi", {}, documents[number].name);

  /** The branches under `node`, from the top, with every fork opened from the number `first` on. */
  function under(node, first = size) {
    const [found, waiting] = [[], [node]];
    while (waiting.length) {
      const next = waiting.pop();
      if (next >= first) waiting.push(forks[next - size][1], forks[next - size][0]);
      else found.push(next);
    }
    return found;
  }

  const order = under(2 * size - 2);
  const parent = [];
  forks.forEach(([first, second], fork) => (parent[first] = parent[second] = size + fork));
  const count = make("input", { type: "number", min: 1, max: size, value: Math.min(40, Math.max(2, forks.filter((fork) => fork[2] < 0).length + 1)) });
  const kinds = Object.entries({ hand: "hand", known: "known scribe", year: "date", book: "book or collection" });
  const offered = [["group", "tentative group"], ...kinds.filter(([kind]) => documents.some((own) => own[kind]))];
  const colouring = make("select", {}, ...offered.map(([value, text]) => make("option", { value }, text)));
  const search = make("input", { type: "search" });
  const [key, status] = [make("p", { class: "atlas-key" }), make("p", { class: "atlas-status", "aria-live": "polite" })];
  let [chosen, view] = [[], { x: 0, y: 0, zoom: 1 }];

  const dots = documents.map(({ name }, number) => make("circle", { r: size > 300 ? 3 : 6, "data-number": number }, make("title", {}, name)));
  const [labels, rings] = [make("g"), make("g", { class: "atlas-chosen" })];
  const map = make("svg", { class: "atlas-map", viewBox: `0 0 ${SIDE} ${SIDE}`, role: "img", "aria-label": "Map of the documents" }, ...dots, rings, labels);
  const placeOf = (number) => ["x", "y"].map((axis) => SIDE / 2 + (documents[number][axis] - view[axis]) * view.zoom * SIDE * 0.44);

  const ratios = forks.map((fork) => fork[2]);
  const [low, high] = [ratios.at(-1), ratios[0] + 0.2];
  const across = (node) => 4 + TREE * (node < size ? 1 : (ratios[node - size] - low) / (high - low));
  const down = [];
  order.forEach((number, row) => (down[number] = (row + 0.5) * ROW));
  const limbs = forks.map(([first, second], fork) => {
    down[size + fork] = (down[first] + down[second]) / 2;
    return `M${across(first)} ${down[first]}H${across(size + fork)}V${down[second]}H${across(second)}`;
  });
  const tips = documents.map((_, number) => make("circle", { cx: TREE + 10, cy: down[number], r: 4.5, "data-number": number }));
  const tipNames = documents.map(({ name, known, hand }, number) =>
    make("text", { x: TREE + 20, y: down[number] + 4, "data-number": number }, `${name}${known || hand ? ` · ${known || hand}` : ""}`));
  const [bands, cut] = [make("g"), make("path", { class: "atlas-cut" })];
  const tree = make("svg", { width: "100%", height: size * ROW, role: "img", "aria-label": "Tree of the documents" }, bands, make("path", { d: limbs.join("") }), cut, ...tips, ...tipNames);
  const frame = make("div", { class: "atlas-tree", tabindex: 0 }, tree);

  /** Move the dots, and name those that have room. */
  function drawMap() {
    const places = documents.map((_, number) => placeOf(number));
    dots.forEach((dot, number) => ["cx", "cy"].forEach((name, axis) => dot.setAttribute(name, places[number][axis].toFixed(1))));
    rings.replaceChildren(...chosen.map((number) => make("circle", { cx: places[number][0], cy: places[number][1], r: 10 })));
    const inView = order.filter((number) => places[number].every((at) => at > 0 && at < SIDE));
    const taken = inView.length > 80 ? [] : inView.map((number) => [places[number][0] - 3, places[number][0] + 3, places[number][1]]);
    labels.replaceChildren();
    for (const number of new Set([...chosen, ...(inView.length > 80 ? [] : inView)])) {
      const [[x, y], width] = [places[number], 6 * documents[number].name.length];
      const left = x + 10 + width > SIDE ? x - 10 - width : x + 10;
      const isFree = (row) => !taken.some(([start, end, at]) => Math.abs(at - row) < 11 && left < end && start < left + width);
      const row = [y, y - 12, y + 12].find(isFree) ?? (chosen.includes(number) ? y : null);
      if (row === null) continue;
      taken.push([left, left + width, row]);
      labels.append(make("text", { x: left < x ? x - 10 : left, y: row + 4, "text-anchor": left < x ? "end" : "start" }, documents[number].name));
    }
  }

  function paint() {
    const groups = Math.min(size, Math.max(1, Math.round(count.value) || 1));
    const members = under(2 * size - 2, 2 * size - groups).map((top) => under(top));
    members.forEach((own, group) => own.forEach((number) => (documents[number].group = `group ${group + 1}`)));
    const band = (own) => make("rect", { width: "100%", y: down[own[0]] - ROW / 2, height: own.length * ROW });
    bands.replaceChildren(...members.filter((_, group) => group % 2).map(band));
    const between = [2 * size - groups, 2 * size - groups - 1].map((node) => across(Math.min(node, 2 * size - 2)));
    cut.setAttribute("d", `M${(between[0] + between[1]) / 2} 0V${size * ROW}`);

    const values = documents.map((own) => own[colouring.value]);
    let entries, colourOf;
    if (colouring.value === "year") {
      const years = values.filter(Boolean).sort((a, b) => a - b);
      const [first, last] = [years[0], years.at(-1)];
      colourOf = (year) => (year ? `color-mix(in oklab, #e69f00 ${(100 * (year - first)) / (last - first || 1)}%, #332288)` : NONE);
      entries = [...new Set([first, years[years.length >> 1], last])].map((year) => [year, year < 0 ? `${-year} BC` : `AD ${year}`]);
    } else {
      const bySize = [...Map.groupBy(values.filter(Boolean), (value) => value)].sort((a, b) => b[1].length - a[1].length);
      const rank = new Map(bySize.map(([value], place) => [value, place]));
      colourOf = (value) => (!value ? NONE : colours[rank.get(value)] ?? `hsl(${(rank.get(value) * 137.5) % 360} 55% ${38 + (rank.get(value) % 3) * 12}%)`);
      entries = bySize.slice(0, 40).map(([value, own]) => [value, `${value} (${own.length})`]);
    }
    values.forEach((value, number) => [dots, tips].forEach((own) => own[number].setAttribute("fill", colourOf(value))));
    const entry = ([value, text]) => {
      const swatch = make("svg", { width: 12, height: 12 }, make("circle", { cx: 6, cy: 6, r: 5, fill: colourOf(value) }));
      const made = make("button", { type: "button" }, swatch, make("bdi", {}, text));
      made.onclick = () => choose([order.find((number) => (values[number] || "") === value)], true);
      return made;
    };
    key.replaceChildren(...[...entries, ...(values.every(Boolean) ? [] : [["", "none"]])].map(entry));
  }

  function choose(numbers, scrolls) {
    chosen = numbers;
    tipNames.forEach((text, number) => text.classList.toggle("atlas-chosen", chosen.includes(number)));
    if (scrolls && chosen.length) frame.scrollTop = down[chosen.at(-1)] - frame.clientHeight / 2;
    drawMap();
    if (!chosen.length) return status.replaceChildren("Choose a document on the map or in the tree, and then a second to compare it with.");
    const [first] = chosen;
    const [[x, y], fork] = [placeOf(first), forks[parent[first] - size]];
    const distance = (number) => Math.hypot(placeOf(number)[0] - x, placeOf(number)[1] - y);
    const second = chosen[1] ?? under(fork[0] === first ? fork[1] : fork[0]).sort((a, b) => distance(a) - distance(b))[0];
    const link = linkTo(documents[first].name, documents[second].name);
    const facts = [documents[first].known || documents[first].hand, documents[first].date].filter(Boolean).join(", ");
    const words = chosen.length > 1 ? " and " : ` joins the tree at a log₁₀ ratio of ${fork[3]}, beside `;
    status.replaceChildren(named(first), facts && ` (${facts})`, words, named(second), ". ", link ? make("a", link, "Compare them") : "Their verdict is in pairs.csv.");
  }

  function pick({ target, currentTarget }) {
    const number = Number(target.dataset.number ?? NaN);
    choose(Number.isNaN(number) ? [] : chosen.length === 1 && chosen[0] !== number ? [chosen[0], number] : [number], currentTarget === map);
  }

  const zoomButton = (text, label, factor) => {
    const made = make("button", { type: "button", "aria-label": label }, text);
    made.onclick = () => {
      const zoom = Math.min(256, Math.max(1, view.zoom * factor));
      const { x, y } = zoom === 1 ? { x: 0, y: 0 } : documents[chosen.at(-1)] ?? view;
      view = { x, y, zoom };
      drawMap();
    };
    return made;
  };
  let dragged = 0;
  map.onpointerdown = () => (dragged = 0);
  map.onpointermove = ({ buttons, movementX, movementY }) => {
    if (!buttons || view.zoom === 1) return;
    const step = 1 / (view.zoom * Math.min(map.clientWidth, map.clientHeight) * 0.44);
    view = { ...view, x: view.x - movementX * step, y: view.y - movementY * step };
    dragged += Math.hypot(movementX, movementY);
    drawMap();
  };
  map.onclick = (event) => dragged < 5 && pick(event);
  tree.onclick = pick;
  count.oninput = () => ((colouring.value = "group"), paint());
  colouring.onchange = paint;
  search.oninput = () => {
    const typed = search.value.trim().toLowerCase();
    const matches = order.filter((number) => typed && documents[number].name.toLowerCase().includes(typed));
    choose(matches.sort((a, b) => documents[a].name.length - documents[b].name.length).slice(0, 1), true);
  };

  root.replaceChildren(
    make("p", { class: "atlas-note" }, make("b", {}, "These groups are tentative, and are not hands. "),
      "Any collection can be cut into any number of them, also if one person wrote it all, or each document has its own writer. "
      + "On the map near means alike, and long distances mean nothing. The tree shows likeness, not descent."),
    make("div", { class: "atlas-controls" },
      make("label", {}, "Suppose ", count, " groups"), make("label", {}, "Colour by ", colouring), make("label", {}, "Find ", search),
      make("span", {}, zoomButton("+", "Zoom in", 2), " ", zoomButton("−", "Zoom out", 0.5))),
    status,
    make("div", { class: "atlas-panes" }, map, frame),
    key,
  );
  paint();
  choose([]);
}
