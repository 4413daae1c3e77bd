// The jobs that are under way, with their progress, and the latest that have ended.

import { byId, element, setChildren, small, table } from "./dom.js";
import { bytes, count, duration, moment, percent } from "./format.js";

const MAX_ENDED = 8;
const COLOURS = { done: "good", cancelled: "warn", failed: "bad" };

const COLUMNS = [
  { title: "Job", cell: (job) => [title(job), small(job.startedAt ? moment(job.startedAt) : "")] },
  { title: "State", cell: state },
  { title: "Details", cell: details },
];

export function isUnderWay(job) {
  return !(job.state in COLOURS);
}

export function showJobs(jobs) {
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

function details({ error, progress, lostObjects = [], failedNodes = [] }) {
  const problems = [
    ...(error ? [error] : []),
    ...(lostObjects.length > 0 ? [`${count(lostObjects.length, "object")} lost`] : []),
    ...failedNodes.map((failure) => `node ${failure.node} was not checked: ${failure.error}`),
  ];
  return [...(progress ? meter(progress) : []), ...problems.map((text) => element("small", "problem", text))];
}

function meter({ done, total, unit }) {
  const bar = element("progress", "");
  bar.max = Math.max(1, total);
  bar.value = done;
  bar.setAttribute("aria-label", "Progress");
  const amounts = unit === "bytes" ? `${bytes(done)} of ${bytes(total)}` : `${count(done)} of ${count(total)} ${unit}`;
  return [bar, small(`${amounts} (${percent(done, total)})`)];
}
