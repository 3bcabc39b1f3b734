// Starting and following a run, and noticing what other tabs and editors have changed.

import { address, get, post } from "./api.js";
import { button, counted, fill, h } from "./dom.js";
import { edit, isSaving, saving } from "./edits.js";
import { answer, complain, link, reload, store } from "./store.js";

const ENDINGS = { done: "The run has finished.", stopped: "The run was stopped. Its finished work is kept for the next.", failed: "The run failed." };
const [notices, runButton, stopButton, report] = ["notices", "run", "stop", "report"].map((id) => document.getElementById(id));
let run = { state: "none", stages: [], lines: [] };
let isDismissed = true;
let lost = null;
let shown = "";

const isRunning = () => run.state === "running" || run.state === "stopping";

async function start() {
  runButton.disabled = true;
  await saving();
  await post("run").then(take, complain);
  runButton.disabled = false;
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

export function showNotices() {
  const { problems, summary, isStale } = store.state;
  runButton.hidden = isRunning();
  stopButton.hidden = !isRunning();
  runButton.textContent = summary && isStale ? "Run again" : "Run";
  runButton.dataset.stale = Boolean(summary && isStale);
  runButton.title = summary && isStale ? "The results in view are older than the last change to the folder" : "";
  report.hidden = !summary;
  report.href = address("results/report.html");
  const next = JSON.stringify([run, isDismissed, problems, lost, store.state.results]);
  if (next === shown) return;
  shown = next;
  fill(
    notices,
    [lost, ...problems].filter(Boolean).map((text) => h("div.notice", { "data-state": "failed" }, text)),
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
  runButton.onclick = start;
  stopButton.onclick = () => {
    take({ ...run, state: "stopping" });
    post("stop").then(take, complain);
  };
  for (;;) {
    if (!document.hidden) await pulse();
    await new Promise((resolve) => setTimeout(resolve, isRunning() ? 500 : 1200));
  }
}
