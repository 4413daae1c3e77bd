// Asks the server again and again, and hands each answer to its panel.

import * as api from "./api.js";
import { showBuckets } from "./buckets.js";
import { showActivity } from "./charts.js";
import { connectButtons, showDaemon, showDaemonAway } from "./daemon.js";
import { byId, setText } from "./dom.js";
import { clock } from "./format.js";
import { showHealth } from "./health.js";
import { showNodes } from "./nodes.js";
import { showSpace } from "./space.js";

const CALM_MILLIS = 3000;
const BUSY_MILLIS = 1000;

let timer;
let round = 0;
let lastAnswer;

/** Resolves to {value} or {failure}: one part of the cluster may be away while the rest answers. */
function ask(path) {
  return api.get(path).then(
    (value) => ({ value }),
    (failure) => ({ failure }),
  );
}

async function refresh() {
  clearTimeout(timer);
  const mine = ++round;
  const paths = ["stats", "dedup", "dedup/runs", "buckets", "activity"];
  const answers = await Promise.all([ask("ready"), ...paths.map((path) => ask(`api/v1/${path}`))]);
  if (mine !== round) {
    return;
  }
  const [ready, stats, daemon, runs, buckets, activity] = answers;
  const away = ready.failure?.status === 0;
  showAway(away);
  if (activity.failure?.status === 401) {
    askForToken();
    return;
  }
  if (!document.hidden) {
    timer = setTimeout(refresh, daemon.value?.run ? BUSY_MILLIS : CALM_MILLIS);
  }
  if (away) {
    return;
  }
  byId("sign-in").hidden = true;
  byId("panels").hidden = false;
  showHealth(ready, stats, runs);
  if (stats.value) {
    showSpace(stats.value);
    showNodes(stats.value.nodes);
  }
  if (daemon.value && runs.value) {
    showDaemon(daemon.value, runs.value);
  } else {
    showDaemonAway(daemon.failure ?? runs.failure);
  }
  if (buckets.value) {
    showBuckets(buckets.value);
  }
  if (activity.value) {
    showActivity(activity.value);
  }
}

function showAway(away) {
  if (!away) {
    lastAnswer = new Date();
  }
  const figures = lastAnswer ? ` The figures are from ${clock(lastAnswer, true)}.` : "";
  setText(byId("away"), away ? `The server does not answer. This page keeps trying.${figures}` : "");
  byId("away").hidden = !away;
  byId("panels").classList.toggle("stale", away);
}

function askForToken() {
  byId("panels").hidden = true;
  byId("sign-in").hidden = false;
  setText(byId("token-error"), api.hasToken() ? "That token is wrong." : "");
  byId("token").focus();
}

byId("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  api.keepToken(byId("token").value.trim());
  byId("token").value = "";
  refresh();
});
document.addEventListener("visibilitychange", refresh);
connectButtons(refresh);
refresh();
