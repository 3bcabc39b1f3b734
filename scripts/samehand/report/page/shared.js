"use strict";
// What the two viewers share. Names reach the page only as text nodes and attribute values, never as markup.

const data = JSON.parse(document.getElementById("data").textContent);
const [USED, ATYPICAL, UNUSABLE, SPARE] = [0, 1, 2, 3];
const END_OF_RING = 255;

const byId = (id) => document.getElementById(id);
const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
const bytesOf = (base64) => Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));

function element(tag, attributes = {}, ...children) {
  const made = ["svg", "path", "rect"].includes(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function optionFor(number) {
  const { name, hand } = data.documents[number];
  return element("option", { value: number }, `${name} · ${hand || "undecided"}`);
}

/** The outline of a clip, as rings of [x, y] in a square of 254. */
function ringsOf(number, tile) {
  const bytes = bytesOf(data.documents[number].clips.outline[tile]);
  const rings = [[]];
  for (let i = 0; i < bytes.length; i++) {
    if (bytes[i] === END_OF_RING) rings.push([]);
    else rings.at(-1).push([bytes[i], bytes[++i]]);
  }
  return rings.filter((ring) => ring.length > 2);
}

function pathOf(rings) {
  return rings.map((ring) => `M${ring.flat().map((value) => +value.toFixed(3)).join(" ")}z`).join("");
}

function clipOf(number, tile) {
  const { id, letter } = data.documents[number].clips;
  return element("i", {
    class: `clip sheet${number}${id[tile].startsWith("f") ? " found" : ""}`,
    style: `--x:${tile % data.columns};--y:${Math.floor(tile / data.columns)}`,
    role: "img",
    "aria-label": letter[tile],
    title: id[tile],
  });
}

/** Act on the links that have the attribute ``data-NAME``. */
function onLinks(name, act) {
  document.addEventListener("click", (event) => {
    const link = event.target.closest(`a[data-${name}]`);
    if (link) {
      event.preventDefault();
      location.hash = `show-${name}-${link.dataset[name].replace(" ", "-")}`; // So that Back returns to the link.
      act(...link.dataset[name].split(" ").map(Number));
    }
  });
}

document.body.classList.add("scripted");
