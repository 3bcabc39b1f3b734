// Choose a pair in the matrix or from the lists, and show its verdict and its letters.

function startPairs(pairs) {
  const NO_VALUE = -32768;
  const CARRYING = 3;
  const TITLES = {
    different: "Different",
    consistent: data.isPaper ? "Not shown to differ" : "Consistent with one hand",
    undecided: "Undecided",
    uncompared: "Not compared",
  };
  const HEADINGS = {
    different: "The letters that carry it",
    consistent: data.isPaper ? "The letters that carry it" : "The telling letters: alike here, and not in others",
    undecided: "The letters that weigh most",
  };
  const size = pairs.order.length;
  const svg = byId("matrix").querySelector("svg");
  const cursors = [0, 1].map(() => svg.appendChild(element("rect", { class: "cursor" })));
  const arrays = {};
  let chosen;

  function valueOf(name, index) {
    arrays[name] ??= new DataView(bytesOf(pairs[name].base64).buffer);
    const value = pairs[name].wide ? arrays[name].getInt16(2 * index, true) : arrays[name].getUint8(index);
    return value === NO_VALUE ? NaN : value;
  }

  const indexOf = (row, column) => (row > column ? (row * (row - 1)) / 2 + column : indexOf(column, row));
  const verdictOf = (pair) => pairs.verdicts[valueOf("verdict", pair)];

  function lettersOf(pair) {
    const letters = [];
    for (let place = pair * pairs.depth; place < (pair + 1) * pairs.depth; place++) {
      const letter = pairs.letters[valueOf("letter", place) - 1];
      if (letter === undefined) break;
      const [effect, others] = ["effect", "others"].map((name) => valueOf(name, place) / 100);
      letters.push({ letter, effect, others, weight: valueOf("weight", place) });
    }
    return letters;
  }

  function meaningOf(pair) {
    const verdict = verdictOf(pair);
    if (verdict === "uncompared") return "These two were not compared, so the pair has no verdict.";
    if (verdict === "undecided") {
      return `The reason: ${pairs.reasons[valueOf("reason", pair)]}. This speaks neither for one hand nor for two.`;
    }
    if (data.isPaper) {
      return verdict === "different"
        ? "At least one letter fails the paper's test, which overstates its confidence."
        : "No letter fails the paper's test. That is no evidence of one hand.";
    }
    const kinds = kindsOf(pair).join(" and ") || "letters";
    return verdict === "different"
      ? `Their ${kinds} differ by more than chance, another day and another pen can explain.`
      : `Their ${kinds} are closer than those of two hands are found to be, even after so many comparisons. That is evidence, not proof.`;
  }

  const kindsOf = (pair) => ["letters", "strokes"].filter((_, bit) => valueOf("evidence", pair) & (1 << bit));

  /** A copy of a figure with a line at the pair's value. */
  function marked(id, [low, high, left, right], value) {
    const x = left + ((Math.min(Math.max(value, low), high) - low) / (high - low)) * (right - left);
    const figure = byId(id).querySelector("svg").cloneNode(true);
    figure.append(element("path", { class: "here", d: `M${x} 0V82` }));
    return figure;
  }

  /** The likelihood ratio in words, and among those of the reference pairs. */
  function weightOf(pair) {
    const tenths = valueOf("ratio", pair);
    if (Number.isNaN(tenths)) return [];
    const kinds = kindsOf(pair);
    const words = `The ${kinds.join(" and ")} give ${pairs.ratioWords[tenths]}.`;
    const parts = [element("p", { id: "weight" }, words)];
    const kind = kinds.find((each) => each in data.reference.kinds);
    if (!kind) return parts;
    const { one_hand: one, two_hands: two, pairs: counts } = data.reference.kinds[kind];
    const [asFar, beyond] = tenths >= 0 ? ["high", (q) => q >= tenths / 10] : ["low", (q) => q <= tenths / 10];
    const share = (quantiles) => {
      const steps = quantiles.filter(beyond).length;
      return steps <= 1 ? "under 5%" : steps >= quantiles.length - 1 ? "over 95%" : `about ${5 * (steps - 1)}%`;
    };
    const caption = `Among reference pairs compared by their ${kind}, the ratio is this ${asFar} for ${share(one)} of `
      + `${counted(counts[0], "pair")} by one hand, and for ${share(two)} of ${counts[1].toLocaleString("en")} by two.`;
    const figure = marked(`reference-${kind}`, data.reference.axis, tenths / 10);
    return [...parts, element("figure", { id: "among-reference" }, figure, element("figcaption", {}, caption))];
  }

  function attributionOf(first, second) {
    if (!first.hand && !second.hand) return "Neither is attributed to a hand.";
    if (!first.hand || !second.hand) {
      return `Only the ${first.hand ? "first" : "second"} is attributed, to ${first.hand || second.hand}.`;
    }
    return first.hand === second.hand
      ? `In the answer as a whole, both are attributed to ${first.hand}.`
      : `In the answer as a whole, they are attributed to ${first.hand} and ${second.hand}.`;
  }

  function figuresOf(pair, numbers) {
    const [score, error, logP, tested] = ["score", "error", "log10p", "tested"].map((name) => valueOf(name, pair));
    if (Number.isNaN(score)) return Number.isNaN(tested) ? "" : "Nothing could be tested.";
    const gap = `Gap ${(score / 100).toFixed(2)} ± ${(error / 100).toFixed(2)}: how much less alike the `
      + `${tested ? "letters" : "strokes"} are across the two than within each.`;
    if (!tested) return `${gap} It is near 0 within one page.`;
    // Beside "consistent", a large p-value would be taken for the chance of one hand.
    const chance = logP < -40 ? "p < 0.0001" : `p ≈ ${(10 ** (logP / 10)).toPrecision(1)}`;
    const basis = `${counted(tested, "letter")} tested${data.isPaper && verdictOf(pair) === "different" ? `, ${chance}` : ""}.`;
    if (data.isPaper) return `Score ${(score / 10).toFixed(1)}; higher is less alike. ${basis}`;
    const scale = "It is near 0 within one page, and wider on another day.";
    const legibility = `Legibility: ${numbers.map((number) => data.documents[number].legibility).join("; ")}.`;
    return `${gap} ${scale} ${basis} ${legibility}`;
  }

  /** Rings moved to their centre and scaled to a mean radius of one, with each edge weighted by its length. */
  function normalised(rings) {
    let [total, sumX, sumY, squares] = [0, 0, 0, 0];
    for (const ring of rings) {
      ring.forEach(([x, y], i) => {
        const [nextX, nextY] = ring[(i + 1) % ring.length];
        const [length, midX, midY] = [Math.hypot(nextX - x, nextY - y), (x + nextX) / 2, (y + nextY) / 2];
        total += length;
        sumX += length * midX;
        sumY += length * midY;
        squares += length * (midX ** 2 + midY ** 2 + length ** 2 / 12);
      });
    }
    const [centreX, centreY] = [sumX / total, sumY / total];
    const radius = Math.sqrt(squares / total - centreX ** 2 - centreY ** 2);
    return rings.map((ring) => ring.map(([x, y]) => [(x - centreX) / radius, (y - centreY) / radius]));
  }

  function typicalTiles(number, letter) {
    const { clips } = data.documents[number];
    const tiles = [...clips.id.keys()].filter((tile) => clips.letter[tile] === letter && clips.mark[tile] <= ATYPICAL);
    return tiles.filter((tile, rank) => rank === 0 || clips.mark[tile] === USED).slice(0, 4);
  }

  function letterView({ letter, effect, others, weight }, numbers, verdict) {
    const overlay = element("svg", { viewBox: "-2 -2 4 4", role: "img", "aria-label": "The two outlines overlaid" });
    const [first, second] = ["first", "second"].map((side, i) => {
      const tiles = typicalTiles(numbers[i], letter);
      if (tiles.length) {
        overlay.append(element("path", { class: side, d: pathOf(normalised(ringsOf(numbers[i], tiles[0]))) }));
      }
      return element("div", { class: side }, ...tiles.map((tile) => clipOf(numbers[i], tile)));
    });
    const samples = numbers.map((number) => data.documents[number].counts[letter]).join(" and ");
    const against = verdict === "consistent" && others > 0 ? `, against ${others.toFixed(2)} with others` : "";
    const caption = [
      Number.isFinite(effect) && `${data.isPaper ? "excess" : "gap"} ${effect.toFixed(2)}${against}`,
      weight !== undefined && `${weight}% of the weight`,
      `${samples} samples`,
    ].filter(Boolean).join(" · ");
    return element(
      "div",
      { class: "letter" },
      element("p", { class: "quiet" }, element("b", {}, element("bdi", {}, letter)), caption),
      element("div", { class: "trio" }, first, overlay, second),
    );
  }

  function evidenceOf(pair, numbers) {
    const [letters, verdict] = [lettersOf(pair), verdictOf(pair)];
    const view = (letter) => letterView(letter, numbers, verdict);
    if (!letters.length) {
      const [first, second] = numbers.map((number) => data.documents[number].counts);
      const shared = Object.keys(first).filter((letter) => Object.hasOwn(second, letter));
      return shared.length ? [element("h4", {}, "The letters that both have"), ...shared.map((letter) => view({ letter }))] : [];
    }
    const isWhole = letters.length === valueOf("tested", pair);
    const parts = [
      element("h4", {}, HEADINGS[verdict]),
      ...letters.slice(0, CARRYING).map(view),
    ];
    // The letters that carry a verdict flatter it, so the one that suits it least is shown too.
    const sign = verdict === "different" ? -1 : 1;
    const contrary = letters.reduce((worst, each) => (sign * each.effect > sign * worst.effect ? each : worst));
    const rest = letters.slice(CARRYING);
    if (isWhole && verdict !== "undecided" && rest.includes(contrary)) {
      parts.push(element("h4", {}, `The letter that is ${sign < 0 ? "most" : "least"} alike`), view(contrary));
      rest.splice(rest.indexOf(contrary), 1);
    }
    if (rest.length) {
      const more = element("details", {}, element("summary", {}, counted(rest.length, "more letter")));
      more.addEventListener("toggle", () => more.append(...rest.map(view)), { once: true });
      parts.push(more);
    }
    const key = "At the sides are each document's most typical samples. Between them the first of each are overlaid at "
      + "one size, neither turned nor stretched; the second is dashed."
      + (data.isPaper ? "" : " A letter's gap is how much less alike it is across the two than within each.");
    return [...parts, element("p", { class: "quiet" }, isWhole ? key : `${key} The other letters are in letter_tests.csv.`)];
  }

  function linesOf(numbers) {
    if (!numbers.every((number) => data.documents[number].hasLines)) return [];
    const pictures = ["first", "second"].map((side, i) => element("i", {
      class: `lines ${side} lines${numbers[i]}`,
      role: "img",
      "aria-label": `Lines of ${data.documents[numbers[i]].name}`,
    }));
    return [element("h4", {}, "Lines of both, at one letter size"), ...pictures];
  }

  function patchesOf([first, second]) {
    const strip = byId(`patches-${first}-${second}`);
    if (!strip) return [];
    const picture = element("img", { class: "patches", src: strip.src, alt: strip.alt });
    return [element("h4", {}, "Forms that they share and others lack; the first document is above"), picture];
  }

  function choose(row, column) {
    chosen = [row, column];
    const numbers = chosen.map((place) => pairs.order[place]);
    [byId("first").value, byId("second").value] = numbers;
    const side = Math.max(pairs.cell, 7);
    cursors.forEach((cursor, i) => {
      const x = pairs.left + (chosen[1 - i] + 0.5) * pairs.cell - side / 2;
      const y = pairs.top + (chosen[i] + 0.5) * pairs.cell - side / 2;
      for (const [name, value] of Object.entries({ x, y, width: side, height: side })) cursor.setAttribute(name, value);
    });
    if (row === column) {
      byId("verdict").className = "";
      byId("verdict").replaceChildren(element("p", {}, "This is one document twice. Choose two."));
      byId("evidence").replaceChildren();
      return;
    }
    const pair = indexOf(row, column);
    byId("verdict").className = verdictOf(pair);
    byId("verdict").replaceChildren(
      element("h3", {}, TITLES[verdictOf(pair)]),
      element("p", {}, `${meaningOf(pair)} ${attributionOf(...numbers.map((number) => data.documents[number]))}`),
      ...weightOf(pair),
      element("p", { class: "quiet" }, figuresOf(pair, numbers)),
    );
    byId("evidence").replaceChildren(...linesOf(numbers), ...patchesOf(numbers), ...evidenceOf(pair, numbers));
  }

  function cellAt(event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    const cell = [Math.floor((y - pairs.top) / pairs.cell), Math.floor((x - pairs.left) / pairs.cell)];
    return cell.every((place) => place >= 0 && place < size) ? cell : null;
  }

  function announce(cell) {
    const names = cell.map((place) => element("bdi", {}, data.documents[pairs.order[place]].name));
    const rest = cell[0] === cell[1] ? [] : [" and ", names[1], `: ${TITLES[verdictOf(indexOf(...cell))].toLowerCase()}`];
    byId("pointed").replaceChildren(names[0], ...rest);
  }

  svg.addEventListener("click", (event) => cellAt(event) && choose(...cellAt(event)));
  svg.addEventListener("mousemove", (event) => cellAt(event) && announce(cellAt(event)));
  byId("matrix").addEventListener("keydown", (event) => {
    const step = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key];
    if (!step || event.altKey || event.metaKey) return;
    event.preventDefault();
    const onwards = (cell) => cell.map((place, axis) => place + step[axis]);
    let cell = onwards(chosen);
    if (cell[0] === cell[1]) cell = onwards(cell);
    if (cell.every((place) => place >= 0 && place < size)) {
      choose(...cell);
      announce(cell);
    }
  });
  const chooseDocuments = (...numbers) => choose(...numbers.map((number) => pairs.order.indexOf(number)));
  for (const list of [byId("first"), byId("second")]) {
    list.append(...[...pairs.order].sort((a, b) => a - b).map(optionFor));
    list.addEventListener("change", () => chooseDocuments(+byId("first").value, +byId("second").value));
  }
  onLinks("pair", (...numbers) => {
    chooseDocuments(...numbers);
    byId("pair").scrollIntoView();
    byId("first").focus({ preventScroll: true });
  });
  choose(0, 1);
}

if (data.pairs) startPairs(data.pairs);
if (data.atlas) {
  const numbers = new Map(data.pairs.order.map((number) => [data.documents[number].name, number]));
  const linkTo = (a, b) => numbers.has(a) && numbers.has(b) && { href: "#pairs", "data-pair": `${numbers.get(a)} ${numbers.get(b)}` };
  showAtlas(byId("atlas-view"), data.atlas, linkTo);
}
