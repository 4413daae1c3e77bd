// The space panel: logical bytes, disk bytes, and the savings of deduplication and compression.

import { byId, setText } from "./dom.js";
import { bytes, count, percent } from "./format.js";

export function showSpace(stats) {
  const replicated = stats.logicalBytes * stats.replicas;
  // Data on a node that is down is not counted, and must not be shown as a saving.
  const known = stats.objects > 0 && stats.nodes.every((node) => node.state !== "down");
  const dedup = known ? Math.max(0, replicated - stats.storedBytes) : 0;
  const zstd = known ? Math.max(0, stats.storedBytes - stats.diskBytes) : 0;
  const copies = stats.replicas > 1 ? `, kept ${stats.replicas} times` : "";

  showFigure("logical", bytes(stats.logicalBytes), count(stats.objects, "object") + copies);
  showFigure("disk", bytes(stats.diskBytes), known ? ratio(replicated, stats.diskBytes) : "");
  if (known) {
    const whole = stats.replicas > 1 ? "all replicas" : "what was stored";
    showFigure("dedup", bytes(dedup), `${percent(dedup, replicated)} of ${whole}`);
    showFigure("zstd", bytes(zstd), `${percent(zstd, stats.storedBytes)} of the rest`);
  } else {
    showFigure("dedup", "–", "");
    showFigure("zstd", "–", "");
  }

  const parts = [dedup, zstd, known ? stats.diskBytes : 0];
  const total = parts.reduce((sum, part) => sum + part);
  parts.forEach((part, i) => (byId("space-bar").children[i].style.width = percent(part, total)));
  setText(byId("space-note"), note(stats, known));
}

function showFigure(id, figure, remark) {
  setText(byId(id), figure);
  setText(byId(`${id}-note`), remark);
}

function ratio(replicated, onDisk) {
  return replicated > onDisk && onDisk > 0 ? `${(replicated / onDisk).toFixed(1)} times smaller` : "";
}

function note(stats, known) {
  if (stats.objects === 0) {
    return "Nothing is stored yet. Savings show here as soon as something is.";
  }
  if (!known) {
    return "Savings are not known while a node is down.";
  }
  return stats.diskBytes > stats.storedBytes
    ? "The disk also holds indexes, and data that is deleted but not yet reclaimed."
    : "";
}
