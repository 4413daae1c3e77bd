// The daemon's buttons, the run under way, and past runs.

import * as api from "./api.js";
import { setEnabled } from "./controls.js";
import { byId, element, setChildren, setText, small, table } from "./dom.js";
import { bytes, count, duration, moment } from "./format.js";
import { isUnderWay, stateLabel } from "./work-state.js";

const HINTS = {
  refcount: "popular data",
  sweep: "identical extents",
  similarity: "edited or shifted data",
  resemblance: "near copies, as patches",
};

const COLUMNS = [
  { title: "Run", cell: (run) => [`${kind(run)} ${run.id}`, small(moment(run.startedAt))] },
  { title: "Outcome", cell: outcome },
  ...Object.keys(HINTS).map((hint) => ({ title: `By ${hint}`, number: true, cell: (run) => byHint(run, hint) })),
  { title: "Sent", number: true, cell: (run) => [bytes(run.bytesSent), small(`${bytes(run.hintBytes)} of hints`)] },
  { title: "Freed", number: true, cell: freed },
];

const coordinatorColumns = (run) => [
  { title: `Coordinator in run ${run.id}`, cell: (share) => [share.address] },
  { title: "Ranges", number: true, cell: ranges },
  { title: "Time", number: true, cell: (share) => [duration(share.seconds)] },
  { title: "Hints", number: true, cell: (share) => [bytes(share.hintBytes)] },
  { title: "Moved", number: true, cell: (share) => [count(share.extentsMoved)] },
];

let paused = false;

/** Attaches the click handlers. Each calls `refresh` once the server has answered. */
export function connectDaemonButtons(refresh) {
  const connect = (id, send) =>
    byId(id).addEventListener("click", async () => {
      if (byId(id).ariaDisabled === "true") {
        return;
      }
      enable({});
      setText(byId("daemon-error"), "");
      await send().catch((failure) => setText(byId("daemon-error"), failure.message));
      refresh();
    });
  connect("estimate", () => api.post("api/v1/dedup/runs", { dryRun: true }));
  connect("run", () => api.post("api/v1/dedup/runs", { dryRun: false }));
  connect("pause", () => api.post(paused ? "api/v1/dedup/resume" : "api/v1/dedup/pause", {}));
  connect("cancel", () => api.post("api/v1/dedup/cancel", {}));
}

export function showDaemon(daemon, runs) {
  const { run } = daemon;
  paused = daemon.paused;
  const free = !run && !paused;
  enable({ estimate: free, run: free, pause: true, cancel: Boolean(run ?? daemon.job) });
  setText(byId("pause"), paused ? "Resume" : "Pause");
  setText(byId("daemon-state"), state(daemon) + limits(daemon.limit));
  setText(byId("elapsed"), run ? `${duration(run.seconds)} so far` : "");

  byId("steps").hidden = !run;
  setChildren(byId("steps"), ...(run?.requestedHints ?? []).map((hint) => progress(run, hint)));

  const latest = run ?? runs[0];
  const shares = latest?.coordinators ?? [];
  byId("coordinators").hidden = shares.length === 0;
  setChildren(byId("coordinators"), ...(shares.length > 0 ? [table(coordinatorColumns(latest), shares)] : []));

  const past = runs.filter((each) => !isUnderWay(each));
  const none = "No runs yet. Estimate tells what a run would free, and moves nothing.";
  setChildren(byId("runs"), past.length > 0 ? table(COLUMNS, past) : element("p", "empty", none));
}

export function showDaemonUnreachable(failure) {
  enable({});
  byId("steps").hidden = true;
  setText(byId("elapsed"), "");
  setText(byId("daemon-state"), `The daemon cannot be reached: ${failure.message}`);
}

function enable(buttons) {
  for (const id of ["estimate", "run", "pause", "cancel"]) {
    setEnabled(byId(id), buttons[id]);
  }
}

function kind(run) {
  if (run.dryRun) {
    return "Estimate";
  }
  return run.scheduled ? "Scheduled run" : "Run";
}

function state({ run, job }) {
  if (run) {
    return `${kind(run)} ${run.id} is ${paused ? "paused" : "under way"}.`;
  }
  if (job) {
    return `A ${job.task} is ${paused ? "paused" : "under way"}; these controls apply to it.`;
  }
  return paused ? "Paused: no run starts until you resume." : "Idle.";
}

function limits({ bytesPerSecond, movesPerSecond }) {
  const set = [
    ...(bytesPerSecond > 0 ? [bytes(bytesPerSecond)] : []),
    ...(movesPerSecond > 0 ? [count(movesPerSecond, "move")] : []),
  ];
  return set.length > 0 ? ` Limited to ${set.join(" and ")} a second.` : "";
}

function progress(run, hint) {
  const step = run.steps.find((each) => each.hint === hint);
  const title = element("span", "", element("strong", "", hint), " ", small(HINTS[hint]));
  if (!step) {
    return element("li", "", title, small("waiting"));
  }
  const totals = `${count(step.hints, "hint")} · ${count(step.extentsMoved)} moved · ${bytes(step.bytesFreed)} freed`;
  return element("li", step === run.steps.at(-1) ? run.state : "done", title, totals);
}

function outcome(run) {
  return [stateLabel(run), run.error ? element("small", "problem", run.error) : small(duration(run.seconds))];
}

function byHint(run, hint) {
  const step = run.steps.find((each) => each.hint === hint);
  return step
    ? [bytes(step.bytesFreed), small(`${count(step.hints, "hint")} · ${count(step.extentsMoved, "move")}`)]
    : ["–"];
}

function ranges(share) {
  return [count(share.ranges), ...(share.rangesLost > 0 ? [small(`${count(share.rangesLost)} lost`)] : [])];
}

function freed(run) {
  return run.dryRun
    ? [bytes(run.bytesFreed), small("would be freed")]
    : [element("strong", "", bytes(run.bytesFreed))];
}
