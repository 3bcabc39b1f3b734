// Starting and following a run, and noticing what other tabs and editors have changed.

import { address, get, post } from "./api.js";
import { eraChoice, moveStray } from "./documents.js";
import { button, counted, fill, h } from "./dom.js";
import { edit, isSaving, saving } from "./edits.js";
import { answer, complain, link, reload, store } from "./store.js";

const ENDINGS = { done: "The run has finished.", stopped: "The run was stopped. Its finished work is kept for the next.", failed: "The run failed." };
const [notices, runButton, stopButton, report] = ["notices", "run", "stop", "report"].map((id) => document.getElementById(id));
let run = { state: "none", stages: [], lines: [] };
let isDismissed = true;
let lost = null;
let shown = "";
const followed = new Set();

const isRunning = () => run.state === "running" || run.state === "stopping";

async function start() {
  runButton.disabled = stopButton.disabled = true;
  await saving();
  await post("run").then(take, complain);
  runButton.disabled = false;
  setTimeout(() => (stopButton.disabled = false), 800); // It takes the place of Run, under a second click.
}

function take(progress) {
  run = progress;
  isDismissed &&= !isRunning();
  showNotices();
}

/** Where the finder stands, and the offer to learn again. */
export function learning() {
  const { marks, learnt, changed, least, source } = store.state.learning;
  const learn = async () => (await edit("learn from the marks as they are now", "learn")) && start();
  if (marks < least && !learnt) return marks > 0 && h("p.quiet", `With ${counted(least - marks, "more mark")}, samehand can learn the letters and find them everywhere.`);
  const standing = source
    ? `The letters are learnt from ${source}.`
    : !learnt
      ? `samehand can learn from your ${counted(marks, "mark")}, and find those letters in all photographs.`
      : `The letters are learnt from ${counted(learnt, "mark")}. ${changed ? `${counted(changed, "change")} since then will count in a run, but the finder uses them only if you learn again.` : ""}`;
  const offer = button(learnt || source ? "Learn again and run" : "Learn the letters and run", learn, { title: "Every photograph is then searched anew" });
  return [h("p.quiet", standing), (changed > 0 || source) && marks >= least && offer];
}

function progress() {
  const stage = run.stages.findLast(({ share }) => share < 1) ?? run.stages.at(-1);
  const doing = run.state === "stopping" ? "Stopping…" : stage ? `${stage.title}: ${stage.outlook}` : "Reading the folder…";
  return h(
    "div.notice.running",
    h("progress", { "aria-label": "Progress of this stage", value: stage?.share || undefined }),
    h("span.grow", doing),
    store.state.summary && h("span.quiet", "You can go on working. The last results stay in view."),
  );
}

function ending() {
  const { summary } = store.state;
  const dismiss = button("✕", () => ((isDismissed = true), showNotices()), { "aria-label": "Dismiss" });
  const found = run.state === "done" && summary && h("a", { href: link("documents") }, answer());
  const said = h("details.grow", { open: run.state === "failed" }, h("summary", "What it said"), h("pre", run.lines.join("\n")));
  return h("div.notice", { "data-state": run.state }, h("strong", ENDINGS[run.state]), found, said, dismiss);
}

/** What a run would pass over. The rows of a photograph that was only renamed follow it, once. */
function reminders() {
  const { strays, unbound, books } = store.state;
  const missing = strays.filter(({ kind }) => kind === "image");
  for (const stray of missing.filter(({ name, heir }) => heir && !followed.has(`${name} ${heir}`))) {
    followed.add(`${stray.name} ${stray.heir}`);
    moveStray(stray, stray.heir);
  }
  const some = (names) => `${names[0]}${names.length > 1 ? ` and ${names.length - 1} more` : ""}`;
  const bind = (book) => button(book ? `Add to ${book}` : "Leave loose", () => edit(book ? `put ${some(unbound)} in ${book}` : `leave ${some(unbound)} loose`, "book", { images: unbound, book }));
  return [
    missing.length > 0 && h("div.notice", `Your files have rows for ${some(missing.map(({ name }) => name))}, which the folder does not have.`, h("a", { href: link("documents") }, "Move or clear them")),
    unbound.length > 0 && books.length > 0 && h("div.notice.asking", h("span", `New, and in no book: ${some(unbound)}.`), [...books.slice(0, 4), ""].map(bind)),
  ];
}

export function showNotices() {
  const { problems, summary, isStale } = store.state;
  runButton.hidden = isRunning();
  stopButton.hidden = !isRunning();
  runButton.textContent = summary && isStale ? "Run again" : "Run";
  runButton.dataset.stale = Boolean(summary && isStale);
  runButton.title = summary && isStale ? "The folder has changed since the results in view were found" : "";
  report.hidden = !summary;
  report.href = address("results/report.html");
  const next = JSON.stringify([run, isDismissed, problems, lost, store.state.results, store.state.strays, store.state.unbound, store.state.books]);
  if (next === shown) return;
  shown = next;
  fill(
    notices,
    [lost, ...problems].filter(Boolean).map((text) => h("div.notice", { "data-state": "failed" }, text)),
    store.state.isEraOpen && h("label.notice", "Years that name no era are", eraChoice()),
    reminders(),
    isRunning() ? progress() : !isDismissed && run.state in ENDINGS && ending(),
  );
}

async function pulse() {
  try {
    const news = await get("pulse");
    lost = null;
    if (news.revision !== store.state.revision && !isSaving()) await reload();
    take(news.run);
  } catch (error) {
    lost = error.message;
    showNotices();
  }
}

export async function follow() {
  runButton.onclick = ({ detail }) => detail < 2 && start();
  stopButton.onclick = () => {
    take({ ...run, state: "stopping" });
    post("stop").then(take, complain);
  };
  for (;;) {
    if (!document.hidden) await pulse();
    await new Promise((resolve) => setTimeout(resolve, isRunning() ? 500 : 1200));
  }
}
