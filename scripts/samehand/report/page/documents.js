// Show one document's clips with their outlines, and gather the ids of those to leave out.

function startDocuments() {
  const TAGS = { [ATYPICAL]: ["atypical", "atypical"], [UNUSABLE]: ["unusable", "skipped"], [SPARE]: ["spare", "spare"] };
  const list = byId("document");
  const excluded = new Set(data.excluded);

  function toggle(button, id) {
    if (!excluded.delete(id)) excluded.add(id);
    button.setAttribute("aria-pressed", excluded.has(id));
    byId("leaving").hidden = false;
    byId("excluded").value = `exclude_samples: ${JSON.stringify([...excluded]).replaceAll('","', '", "')}`;
  }

  function buttonFor(number, tile) {
    const { id, mark, origin, reason } = data.documents[number].clips;
    const [kind, word] = TAGS[mark[tile]] ?? [];
    const clip = clipOf(number, tile);
    clip.append(element("svg", { viewBox: "0 0 254 254" }, element("path", { d: pathOf(ringsOf(number, tile)) })));
    const tags = kind ? [element("span", { class: `tag ${kind}` }, word)] : [];
    const attributes = { type: "button", class: kind ?? "", title: id[tile], "aria-pressed": excluded.has(id[tile]) };
    const button = element("button", attributes, clip, element("small", {}, id[tile]), ...tags);
    const describe = () => {
      byId("clip").textContent = `${id[tile]} · ${origin[tile]}${reason[tile] ? ` · skipped: ${reason[tile]}` : ""}`;
    };
    if (reason[tile]) clip.title = reason[tile];
    button.addEventListener("mouseenter", describe);
    button.addEventListener("focus", describe);
    button.addEventListener("click", () => toggle(button, id[tile]));
    return button;
  }

  function summaryOf(number) {
    const { clips, counts, skipped, hand, runnerUp } = data.documents[number];
    const used = Object.values(counts).reduce((sum, count) => sum + count, 0);
    const shown = clips.id.length < used + skipped ? `; ${clips.id.length} of them are shown` : "";
    const letters = `${counted(used, "letter")} used and ${skipped} skipped${shown}.`;
    return `Hand: ${hand || "undecided"}. Runner-up: ${runnerUp || "none"}. ${letters}`;
  }

  function show() {
    const number = Number(list.value);
    const { clips } = data.documents[number];
    const rows = new Map();
    clips.letter.forEach((letter, tile) => {
      if (byId("suspects").checked && ![ATYPICAL, UNUSABLE].includes(clips.mark[tile])) return;
      if (!rows.has(letter)) rows.set(letter, element("div"));
      rows.get(letter).append(buttonFor(number, tile));
    });
    byId("about").textContent = summaryOf(number);
    byId("clips").replaceChildren(...[...rows].map(([letter, row]) => element("div", {}, element("h4", {}, letter), row)));
    byId("clips").classList.toggle("bare", !byId("outlines").checked);
  }

  list.append(...[...data.documents.keys()].map(optionFor));
  // The clips fill several pages, so they are printed only if the reader has asked for some.
  const showAsked = () => {
    byId("inspector").classList.add("asked");
    show();
  };
  for (const control of [list, byId("suspects"), byId("outlines")]) control.addEventListener("change", showAsked);
  onLinks("document", (number) => {
    list.value = number;
    showAsked();
    byId("clips").scrollTop = 0;
    byId("inspector").scrollIntoView();
    list.focus({ preventScroll: true });
  });
  show();
}

if (byId("inspector")) startDocuments();
