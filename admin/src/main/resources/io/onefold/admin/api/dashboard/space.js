// The space panel: logical bytes, disk bytes, and the savings of deduplication and compression.

import { byId, setText } from "./dom.js";
import { bytes, count, percent } from "./format.js";

export function showSpace(stats) {
  const { factor, words } = protection(stats);
  const replicated = stats.logicalBytes * factor;
  // Data on a node that is down is not counted, and must not be shown as a saving.
  const known = stats.objects > 0 && stats.nodes.every((node) => node.state !== "down");
  const dedup = known ? Math.max(0, replicated - stats.storedBytes) : 0;
  const zstd = known ? Math.max(0, stats.storedBytes - stats.diskBytes) : 0;
  const perByte = known && stats.logicalBytes > 0 ? stats.diskBytes / stats.logicalBytes : 0;

  showFigure("logical", bytes(stats.logicalBytes), count(stats.objects, "object") + words);
  showFigure("disk", bytes(stats.diskBytes), perByte ? `${perByte.toFixed(2)} bytes for each byte stored` : "");
  if (known) {
    const whole = factor > 1 ? "the protected size" : "what was stored";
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

/** The bytes that one byte takes before any savings, and how to say so. */
function protection({ replicas, protection: { code, sealedExtents } }) {
  if (code !== "off" && sealedExtents > 0) {
    const [data, parity] = code.split("+").map(Number);
    return { factor: (data + parity) / data, words: `, sealed with ${code}` };
  }
  return { factor: replicas, words: replicas > 1 ? `, kept ${replicas} times` : "" };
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
