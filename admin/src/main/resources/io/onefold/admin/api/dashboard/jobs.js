// The jobs that are under way, with their progress, and the latest that have ended.

import * as api from "./api.js";
import { byId, element, setChildren, setText, small, table } from "./dom.js";
import { bytes, count, duration, moment, percent } from "./format.js";

const MAX_ENDED = 8;
const COLOURS = { done: "good", cancelled: "warn", failed: "bad" };

const COLUMNS = [
  { title: "Job", cell: (job) => [title(job), small(job.startedAt ? moment(job.startedAt) : "")] },
  { title: "State", cell: state },
  { title: "Details", cell: details },
];

/** Attaches the click handler, which calls `refresh` once the server has answered. */
export function connectRebalance(refresh) {
  const button = byId("rebalance");
  button.addEventListener("click", async () => {
    if (button.getAttribute("aria-disabled") !== "true") {
      button.setAttribute("aria-disabled", "true");
      setText(byId("job-error"), "");
      await api.post("api/v1/rebalance", {}).catch((failure) => setText(byId("job-error"), failure.message));
      refresh();
    }
  });
}

export function isUnderWay(job) {
  return !(job.state in COLOURS);
}

export function showJobs(jobs) {
  const rebalancing = jobs.some((job) => job.task === "rebalance" && isUnderWay(job));
  byId("rebalance").setAttribute("aria-disabled", String(rebalancing));
  const shown = [...jobs.filter(isUnderWay), ...jobs.filter((job) => !isUnderWay(job)).slice(0, MAX_ENDED)];
  const none = "No jobs yet. Scrubs, drains and the like show here.";
  setChildren(byId("job-list"), shown.length > 0 ? table(COLUMNS, shown) : element("p", "empty", none));
}

function title({ task, node, bucket }) {
  return [task, node, bucket && `the policy of ${bucket}`].filter(Boolean).join(" ");
}

function state(job) {
  return [element("span", `outcome ${COLOURS[job.state] ?? ""}`, job.state), small(duration(job.seconds))];
}

function details(job) {
  const { error, progress, lostObjects = [], failedNodes = [] } = job;
  const problems = [
    ...(error ? [error] : []),
    ...(lostObjects.length > 0 ? [`${count(lostObjects.length, "object")} lost`] : []),
    ...failedNodes.map((failure) => `node ${failure.node} was left out: ${failure.error}`),
  ];
  return [...(progress ? meter(progress) : outcome(job)), ...problems.map((text) => element("small", "problem", text))];
}

function outcome({ bytesMoved, imbalancePercent }) {
  return bytesMoved === undefined ? [] : [`${bytes(bytesMoved)} moved`, small(`each node within ${imbalancePercent}% of its share`)];
}

function meter({ done, total, unit }) {
  const bar = element("progress", "");
  bar.max = Math.max(1, total);
  bar.value = done;
  bar.setAttribute("aria-label", "Progress");
  const amounts = unit === "bytes" ? `${bytes(done)} of ${bytes(total)}` : `${count(done)} of ${count(total)} ${unit}`;
  return [bar, small(`${amounts} (${percent(done, total)})`)];
}
