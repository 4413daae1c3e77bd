// The health panel: overall status, and advice for each problem.

import { byId, element, setChildren, setText, small } from "./dom.js";
import { count, duration } from "./format.js";

const MAX_SHOWN = 4;

/** Each argument is {value}, {failure}, or {} while it is not known yet. */
export function showHealth(ready, stats, daemon, jobs) {
  const outage = ready.failure ?? stats.failure;
  const scrub = jobs.value?.find((job) => job.task === "scrub" && job.state === "done");
  const findings = [...ofScrub(scrub), ...ofStats(stats.value), ...ofDaemon(daemon)];
  const notes = [...scrubNote(scrub), ...formatNote(stats.value)];
  if (outage?.status === 0) {
    show("warn", "Unknown", []);
  } else if (outage) {
    const advice = "Check that most oracles, and a node in enough zones, run and can be reached.";
    show("bad", "Not serving", lines([{ what: outage.message, advice }, ...findings]));
  } else if (findings.length > 0) {
    show("warn", "Needs attention", [...lines(findings), ...notes]);
  } else if (ready.value && stats.value) {
    show("good", "Healthy", [...healthySummary(stats.value), ...notes]);
  }
}

function show(level, verdict, items) {
  byId("verdict").className = `verdict ${level}`;
  setText(byId("verdict"), verdict);
  setChildren(byId("findings"), ...items);
}

function lines(findings) {
  const line = ({ what, advice }) => element("li", "", sentence(what), small(sentence(advice)));
  const rest = findings.length - MAX_SHOWN;
  const more = rest > 0 ? [element("li", "quiet", `And ${rest} more; 'onefold status' lists them.`)] : [];
  return [...findings.slice(0, MAX_SHOWN).map(line), ...more];
}

function sentence(text) {
  return text && text.charAt(0).toUpperCase() + text.slice(1) + (text.endsWith(".") ? "" : ".");
}

function ofStats(stats) {
  if (!stats) {
    return [];
  }
  const { code, unreadableExtents, repairExtents, repairSeconds } = stats.protection;
  const findings = [];
  if (unreadableExtents > 0) {
    const what = `Cannot be read: ${count(unreadableExtents, "extent")}`;
    findings.push({ what, advice: "Too few of their nodes are up. Start those nodes again." });
  }
  if (stats.underReplicated > 0) {
    findings.push({
      what: `Short of a replica, a fragment or a zone: ${count(stats.underReplicated, "extent")}`,
      advice:
        stats.replicas > 1 || code !== "off"
          ? "They are repaired when their nodes return, or on other nodes once --repair-after has passed."
          : "There is no other replica: they cannot be read until their node is back.",
    });
  }
  if (repairExtents > 0) {
    const what = `Repair has ${count(repairExtents, "extent")} to move`;
    findings.push({ what, advice: repairSeconds ? `That takes about ${duration(repairSeconds)}.` : "" });
  }
  return [...findings, ...stats.warnings.map(split)];
}

/** The server says what is wrong, then a semicolon, then what to do. */
function split(warning) {
  const [what, ...advice] = warning.split("; ");
  return { what, advice: advice.join("; ") };
}

function ofDaemon({ value, failure }) {
  if (failure) {
    return [split(failure.message)];
  }
  const last = value?.[1][0];
  const advice = "No data is at risk. Remove the cause, and run again.";
  return last?.state === "failed" ? [{ what: `The last run failed: ${last.error}`, advice }] : [];
}

function ofScrub(scrub) {
  const lost = scrub?.lostObjects ?? [];
  if (lost.length === 0) {
    return [];
  }
  const what = `The latest scrub could not repair ${count(lost.length, "object")}, such as ${lost[0]}`;
  return [{ what, advice: "'onefold scrub' lists them. Upload them again, or delete them." }];
}

function scrubNote(scrub) {
  if (!scrub) {
    return [];
  }
  const { blocks, damaged, repaired, repairedCounts, lostObjects, failedNodes = [] } = scrub;
  const gap = failedNodes.length > 0 ? `, with ${count(failedNodes.length, "node")} left out` : "";
  const found =
    damaged + repairedCounts + lostObjects.length === 0
      ? "It found nothing wrong."
      : `It repaired ${count(repaired)} of ${count(damaged, "damaged block")}, and ${count(repairedCounts, "wrong count")}.`;
  return [element("li", "quiet", `The latest scrub checked ${count(blocks, "block")}${gap}.`, small(found))];
}

function healthySummary(stats) {
  const { code, sealedExtents } = stats.protection;
  const subject = code === "off" ? "extent" : "other extent";
  return [
    `${count(stats.nodes.length, "node")}, none down.`,
    ...(code === "off" ? [] : [`${count(sealedExtents, "extent")} sealed with ${code}.`]),
    stats.replicas > 1
      ? `Every ${subject} has its ${stats.replicas} replicas.`
      : `One replica of each ${subject}: a lost disk loses data.`,
  ].map((line) => element("li", "quiet", line));
}

/** An older format is not a problem: it still allows a rollback to the older release. */
function formatNote(stats) {
  if (!stats || stats.format >= stats.newestFormat) {
    return [];
  }
  const advice = `Once every process runs this release, 'onefold upgrade' raises it to ${stats.newestFormat}.`;
  return [element("li", "quiet", `The cluster has format ${stats.format}.`, small(advice))];
}
