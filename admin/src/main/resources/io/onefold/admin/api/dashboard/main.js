// Keeps each panel up to date. Each asks for itself, since one part of the cluster may be slow or
// away while the rest answers.

import * as api from "./api.js";
import { showBuckets } from "./buckets.js";
import { showActivity } from "./charts.js";
import { connectButtons, showDaemon, showDaemonAway } from "./daemon.js";
import { byId, setText } from "./dom.js";
import { clock } from "./format.js";
import { showHealth } from "./health.js";
import { showNodes } from "./nodes.js";
import { Poll } from "./poll.js";
import { showSpace } from "./space.js";

const BUSY_MILLIS = 1000;

let lastAnswer;

/** This process alone answers for its samples, so they tell whether it is there and lets us in. */
const activity = new Poll(
  () => api.get("api/v1/activity"),
  ({ value, failure }) => {
    showAway(failure?.status === 0);
    if (failure?.status === 401) {
      askForToken();
    } else if (value) {
      letIn();
      showActivity(value);
    }
  },
);

const ready = new Poll(() => api.get("ready"), judge);

const stats = new Poll(
  () => api.get("api/v1/stats"),
  ({ value }) => {
    markStale(["space", "nodes"], !value);
    if (value) {
      showSpace(value);
      showNodes(value.nodes);
    }
    judge();
  },
);

const buckets = new Poll(
  () => api.get("api/v1/buckets"),
  ({ value }) => {
    markStale(["buckets"], !value);
    if (value) {
      showBuckets(value);
    }
  },
);

const daemon = new Poll(
  () => Promise.all([api.get("api/v1/dedup"), api.get("api/v1/dedup/runs")]),
  ({ value, failure }) => {
    if (value) {
      showDaemon(...value);
    } else {
      showDaemonAway(failure);
    }
    judge();
    return value?.[0].run ? BUSY_MILLIS : undefined;
  },
);

const cluster = [ready, stats, buckets, daemon];

function judge() {
  showHealth(ready.latest, stats.latest, daemon.latest);
}

function markStale(ids, stale) {
  ids.forEach((id) => byId(id).classList.toggle("stale", stale));
}

function showAway(away) {
  if (!away) {
    lastAnswer = new Date();
  }
  const figures = lastAnswer ? ` The figures are from ${clock(lastAnswer, true)}.` : "";
  setText(byId("away"), away ? `The server does not answer. This page keeps trying.${figures}` : "");
  byId("away").hidden = !away;
}

function letIn() {
  if (byId("panels").hidden) {
    byId("sign-in").hidden = true;
    byId("panels").hidden = false;
    cluster.forEach((poll) => poll.start());
  }
}

function askForToken() {
  [activity, ...cluster].forEach((poll) => poll.stop());
  byId("panels").hidden = true;
  byId("sign-in").hidden = false;
  setText(byId("token-error"), api.hasToken() ? "That token is wrong." : "");
  byId("token").focus();
}

byId("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  api.keepToken(byId("token").value.trim());
  byId("token").value = "";
  activity.start();
});
connectButtons(() => daemon.start());
activity.start();
