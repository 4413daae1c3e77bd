// Keeps each panel up to date. Each polls separately, as one part of the cluster may be slow or
// unreachable while the rest answers.

import * as api from "./api.js";
import { showBuckets } from "./buckets.js";
import { showActivity } from "./charts.js";
import { connectDaemonButtons, showDaemon, showDaemonUnreachable } from "./daemon.js";
import { byId, setText } from "./dom.js";
import { clock } from "./format.js";
import { showHealth } from "./health.js";
import { connectJobButtons, showJobs } from "./jobs.js";
import { Navigation } from "./navigation.js";
import { showNodes } from "./nodes.js";
import { Poll } from "./poll.js";
import { connectRedundancy, showRedundancy } from "./redundancy.js";
import { showSpace } from "./space.js";
import { connectUploadPanel } from "./upload-panel.js";
import { isUnderWay } from "./work-state.js";

const ACTIVE_RUN_POLL_MILLIS = 1000;

let lastAnswer;

/** Samples need no other process, so this poll shows whether the server is up and accepts the token. */
const activity = new Poll(
  () => api.get("api/v1/activity"),
  ({ value, failure }) => {
    showUnreachable(failure?.status === 0);
    if (failure?.status === 401) {
      askForToken();
    } else if (value) {
      byId("sign-in").hidden = true;
      navigation.start();
      showActivity(value);
    }
  },
);

const ready = new Poll(() => api.get("ready"), updateHealth);

const stats = new Poll(
  () => api.get("api/v1/stats"),
  ({ value }) => {
    markStale(["space", "nodes"], !value);
    if (value) {
      showSpace(value);
      showNodes(value.nodes);
    }
    updateHealth();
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
      showDaemonUnreachable(failure);
    }
    updateHealth();
    return value?.[0].run ? ACTIVE_RUN_POLL_MILLIS : undefined;
  },
);

const jobs = new Poll(
  () => api.get("api/v1/jobs"),
  ({ value }) => {
    markStale(["jobs"], !value);
    if (value) {
      showJobs(value);
    }
    updateHealth();
    return value?.some(isUnderWay) ? ACTIVE_RUN_POLL_MILLIS : undefined;
  },
);

const redundancy = new Poll(
  () => api.get("api/v1/redundancy"),
  ({ value }) => {
    markStale(["redundancy"], !value);
    if (value) {
      showRedundancy(value);
    }
  },
);

const cluster = [ready, stats, buckets, daemon, jobs, redundancy];

/** Some of these polls ask every node, so they run only while the overview is in sight. */
const navigation = new Navigation((shown) => cluster.forEach((poll) => (shown ? poll.start() : poll.stop())));

function updateHealth() {
  showHealth(ready.latest, stats.latest, daemon.latest, jobs.latest);
}

function markStale(ids, stale) {
  ids.forEach((id) => byId(id).classList.toggle("stale", stale));
}

function showUnreachable(away) {
  if (!away) {
    lastAnswer = new Date();
  }
  const figures = lastAnswer ? ` The figures are from ${clock(lastAnswer, true)}.` : "";
  setText(byId("away"), away ? `The server does not answer. This page keeps trying.${figures}` : "");
  byId("away").hidden = !away;
}

function askForToken() {
  activity.stop();
  navigation.stop();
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
connectDaemonButtons(() => daemon.start());
connectJobButtons(() => [jobs, daemon].forEach((poll) => poll.start()));
connectRedundancy(() => redundancy.start());
connectUploadPanel();
activity.start();
