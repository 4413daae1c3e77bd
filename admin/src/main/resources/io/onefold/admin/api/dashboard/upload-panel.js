// The progress of uploads, at the foot of every page.

import { button, control, explain } from "./controls.js";
import { byId, element, setText, small } from "./dom.js";
import { bytes, count } from "./format.js";
import { nameOf } from "./names.js";
import { uploads } from "./upload-queue.js";

const MAX_SHOWN = 50;
const REDRAW_MILLIS = 200;
/** The order in which tasks are listed, with the words of the summary and the button of each. */
const STATES = {
  sending: { words: "under way", action: "Cancel" },
  failed: { words: "failed", action: "Retry" },
  exists: { words: "not replaced", action: "Replace" },
  waiting: { words: "waiting", action: "Cancel" },
  cancelled: { words: "cancelled", action: "Retry" },
  done: { words: "uploaded" },
};

let rows = new Map();
let redraw;

export function connectUploadPanel() {
  const connect = (id, act) => byId(id).addEventListener("click", act);
  connect("uploads-replace", () => uploads.retry(inState("exists")));
  connect("uploads-retry", () => uploads.retry(inState("failed")));
  connect("uploads-cancel", () => uploads.cancel(uploads.tasks));
  connect("uploads-close", () => uploads.busy || uploads.clear());
  uploads.addEventListener("change", () => (redraw ??= setTimeout(show, REDRAW_MILLIS)));
  addEventListener("beforeunload", (event) => uploads.busy && event.preventDefault());
}

function inState(state) {
  return uploads.tasks.filter((task) => task.state === state);
}

function show() {
  redraw = undefined;
  const hadFocus = byId("uploads").contains(document.activeElement);
  const groups = Object.fromEntries(Object.keys(STATES).map((state) => [state, inState(state)]));
  byId("uploads").hidden = uploads.tasks.length === 0;
  byId("uploads-replace").hidden = groups.exists.length < 2;
  byId("uploads-retry").hidden = groups.failed.length < 2;
  byId("uploads-cancel").hidden = !uploads.busy;
  byId("uploads-close").hidden = uploads.busy;
  showSummary(groups);
  showRows(Object.values(groups).flatMap((tasks) => tasks.slice(0, MAX_SHOWN)).slice(0, MAX_SHOWN));
  if (hadFocus && (document.activeElement === document.body || !document.activeElement.offsetParent)) {
    byId(byId("uploads").hidden ? "tab-buckets" : "uploads-title").focus();
  }
}

function showSummary(groups) {
  const counts = Object.entries(groups).filter(([, tasks]) => tasks.length > 0);
  setText(byId("uploads-state"), counts.map(([state, tasks]) => `${count(tasks.length)} ${STATES[state].words}`).join(", "));
  const wanted = [...groups.done, ...groups.sending, ...groups.waiting];
  const sent = wanted.reduce((sum, task) => sum + task.sent, 0);
  const size = wanted.reduce((sum, task) => sum + task.file.size, 0);
  setText(byId("uploads-bytes"), uploads.busy ? `${bytes(sent)} of ${bytes(size)}` : "");
}

/** A row stays the same element while its task does, so that its button keeps the focus. */
function showRows(tasks) {
  rows = new Map(tasks.map((task) => [task, rows.get(task) ?? newRow(task)]));
  rows.forEach((row) => row.update());
  const list = byId("upload-list");
  const items = [...rows.values()].map((row) => row.item);
  if (items.length !== list.children.length || items.some((item, i) => item !== list.children[i])) {
    const focused = document.activeElement;
    list.replaceChildren(...items);
    if (list.contains(focused)) {
      focused.focus();
    }
  }
}

function newRow(task) {
  const bar = control("progress", { max: Math.max(1, task.file.size), ariaLabel: "Progress" });
  const note = small("");
  const action = button("", () => (action.textContent === "Cancel" ? uploads.cancel([task]) : retry(task)));
  const item = element("li", "", element("div", "", nameOf(`${task.bucket}/${task.key}`), note), bar, action);
  const update = () => {
    bar.value = task.sent;
    bar.hidden = task.state !== "sending";
    action.hidden = task.state === "done";
    note.className = task.state === "failed" ? "problem" : "";
    setText(action, STATES[task.state].action ?? "");
    setText(note, describe(task));
  };
  return { item, update };
}

/** The row may be a moment behind its task, so a second click must not start it twice. */
function retry(task) {
  if (["failed", "exists", "cancelled"].includes(task.state)) {
    uploads.retry([task]);
  }
}

function describe({ state, sent, file, failure }) {
  switch (state) {
    case "sending":
      return `${bytes(sent)} of ${bytes(file.size)}`;
    case "failed":
      return explain(failure);
    case "exists":
      return "An object has this name already.";
    default:
      return `${bytes(file.size)}, ${STATES[state].words}`;
  }
}
