// The verdict on the cluster, and what to do about each thing that is wrong.

import { byId, element, setChildren, setText, small } from "./dom.js";
import { count } from "./format.js";

const VERDICTS = { good: "Healthy", warn: "Needs attention", bad: "Not serving" };

/** Each argument is {value} or {failure}. */
export function showHealth(ready, stats, runs) {
  const findings = [...obstacles(ready, stats), ...ofStats(stats.value), ...ofRuns(runs.value)];
  const worst = ["bad", "warn"].find((level) => findings.some((each) => each.level === level));
  const level = worst ?? "good";
  byId("verdict").className = `verdict ${level}`;
  setText(byId("verdict"), VERDICTS[level]);
  const lines = findings.map(({ what, advice }) =>
    element("li", "", sentence(what), ...(advice ? [small(advice)] : [])),
  );
  setChildren(byId("findings"), ...(worst ? lines : allIsWell(stats.value)));
}

function sentence(text) {
  return text.charAt(0).toUpperCase() + text.slice(1) + (text.endsWith(".") ? "" : ".");
}

function obstacles(ready, stats) {
  const failure = ready.failure ?? stats.failure;
  const advice = "Check that most oracles, and a node in enough zones, run and can be reached.";
  return failure ? [{ level: "bad", what: failure.message, advice }] : [];
}

function ofStats(stats) {
  if (!stats) {
    return [];
  }
  const inState = (state) => stats.nodes.filter((node) => node.state === state).length;
  return [
    {
      when: inState("down") > 0,
      what: `Down: ${count(inState("down"), "node")} of ${count(stats.nodes.length)}`,
      advice: "Start the process again, with its folder.",
    },
    {
      when: stats.underReplicated > 0,
      what: `Short of a replica: ${count(stats.underReplicated, "extent")}`,
      advice:
        stats.replicas > 1
          ? "They are rebuilt on other nodes once --repair-after has passed."
          : "There is no other replica: they cannot be read until their node is back.",
    },
    {
      when: inState("full") > 0,
      what: `Taking no writes: ${count(inState("full"), "node")}`,
      advice: "Add nodes, or delete data and run 'onefold reclaim'.",
    },
    ...stats.warnings.map((what) => ({ when: true, what })),
  ]
    .filter((finding) => finding.when)
    .map((finding) => ({ ...finding, level: "warn" }));
}

function ofRuns(runs) {
  const last = runs?.[0];
  const advice = "No data is at risk. Remove the cause, and run again.";
  return last?.state === "failed"
    ? [{ level: "warn", what: `The last run failed: ${last.error}`, advice }]
    : [];
}

function allIsWell(stats) {
  return [
    `${count(stats.nodes.length, "node")}, none down.`,
    stats.replicas > 1
      ? `Every extent has its ${stats.replicas} replicas.`
      : "One replica of each extent: a lost disk loses data.",
  ].map((line) => element("li", "quiet", line));
}
