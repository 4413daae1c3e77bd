// The jobs that are under way, with their progress, and the latest that have ended.

import * as api from "./api.js";
import { explain, setEnabled } from "./controls.js";
import { byId, element, setChildren, setText, small, table } from "./dom.js";
import { bytes, count, duration, moment, percent } from "./format.js";
import { isUnderWay, stateLabel } from "./work-state.js";

const MAX_ENDED = 8;
/** Each is a task, its route, and the id of its button. */
const STARTABLE = ["scrub", "reclaim", "seal", "rebalance"];

/** What a job found, by a field that only its kind of result has. */
const FINDINGS = {
  blocks: (job) => [`${count(job.blocks, "block")} checked`, small(`${count(job.damaged)} damaged, ${count(job.repaired)} repaired`)],
  diskBytesFreed: (job) => [`${bytes(job.diskBytesFreed)} freed`],
  extentsSealed: (job) => [`${count(job.extentsSealed, "extent")} sealed`],
  bytesMoved: (job) => [`${bytes(job.bytesMoved)} moved`, small(`each node within ${job.imbalancePercent}% of its share`)],
  bytesRewritten: (job) => [`${bytes(job.bytesRewritten)} written again`],
};

const COLUMNS = [
  { title: "Job", cell: (job) => [title(job), small(job.startedAt ? moment(job.startedAt) : "")] },
  { title: "State", cell: state },
  { title: "Details", cell: details },
];

/** Attaches the click handlers. Each calls `refresh` once the server has answered. */
export function connectJobButtons(refresh) {
  for (const task of STARTABLE) {
    const button = byId(task);
    button.addEventListener("click", async () => {
      if (button.ariaDisabled !== "true") {
        setEnabled(button, false);
        setText(byId("job-error"), "");
        await api.post(`api/v1/${task}`, {}).catch((failure) => setText(byId("job-error"), explain(failure)));
        refresh();
      }
    });
  }
}

export function showJobs(jobs) {
  STARTABLE.forEach((task) => setEnabled(byId(task), !jobs.some((job) => job.task === task && isUnderWay(job))));
  const shown = [...jobs.filter(isUnderWay), ...jobs.filter((job) => !isUnderWay(job)).slice(0, MAX_ENDED)];
  const none = "No jobs yet. Scrubs, drains and the like show here.";
  setChildren(byId("job-list"), shown.length > 0 ? table(COLUMNS, shown) : element("p", "empty", none));
}

function title({ task, node, bucket }) {
  return [task, node, bucket && `the policy of ${bucket}`].filter(Boolean).join(" ");
}

function state(job) {
  return [stateLabel(job), small(duration(job.seconds))];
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

function outcome(job) {
  return Object.entries(FINDINGS).flatMap(([field, describe]) => (field in job ? describe(job) : []));
}

function meter({ done, total, unit }) {
  const bar = element("progress", "");
  bar.max = Math.max(1, total);
  bar.value = done;
  bar.setAttribute("aria-label", "Progress");
  const amounts = unit === "bytes" ? `${bytes(done)} of ${bytes(total)}` : `${count(done)} of ${count(total)} ${unit}`;
  return [bar, small(`${amounts} (${percent(done, total)})`)];
}
