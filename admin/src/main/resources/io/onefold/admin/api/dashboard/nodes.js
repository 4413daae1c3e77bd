// A tile for each node, by zone. The tiles are one stop for Tab; arrow keys move among them.

import { byId, element, setText, small } from "./dom.js";
import { bytes, count, percent } from "./format.js";

const MAX_CARDS = 12;
const MAX_ZONES = 16;
/** A process that is given no zone forms its own zone, named by its random id. */
const UNNAMED_ZONE = /^[0-9a-f]{16}$/;
/** Below this fill, all tiles would look empty, so they start out zoomed in. */
const VISIBLE_FILL = 0.1;
/** Zoomed in further, a node with nothing but its index would look full. */
const MIN_SCALE_BYTES = 2 ** 20;
/** Symbols, so that a state is never shown by colour alone. */
const STATE_SYMBOLS = { up: "", full: "!", draining: "↓", drained: "○", down: "×" };
const ARROWS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

const tiles = new Map();
let latest = [];
let layout;
let chosen;

export function showNodes(nodes) {
  latest = [...nodes].sort((a, b) => compare(a.zone, b.zone) || compare(a.address, b.address) || a.id.localeCompare(b.id));
  if (layout === undefined) {
    byId("zoom").checked = nodes.every((node) => node.diskBytes <= VISIBLE_FILL * node.capacityBytes);
  }
  const wanted = JSON.stringify(latest.map((node) => [node.zone, node.address, node.id]));
  if (wanted !== layout) {
    layout = wanted;
    layOut();
  }
  const scale = zoomedScale();
  latest.forEach((node) => paint(tiles.get(node.id), node, scale ?? node.capacityBytes));
  setText(byId("node-count"), count(nodes.length));
  showDetail();
}

function compare(a, b) {
  return a.localeCompare(b, "en", { numeric: true });
}

/** The round size that a full tile stands for, when zoomed in. */
function zoomedScale() {
  const most = Math.max(MIN_SCALE_BYTES, ...latest.map((node) => node.diskBytes));
  return byId("zoom").checked ? 2 ** Math.ceil(Math.log2(most)) : null;
}

function layOut() {
  tiles.clear();
  const names = [...new Set(latest.map((node) => node.zone))];
  const zones =
    names.length > MAX_ZONES
      ? [zone(count(names.length, "zone"), latest)]
      : names.map((name) => zone(name, latest.filter((node) => node.zone === name)));
  const none = element("p", "empty", "No storage node has joined. Start a process with the role 'node'.");
  byId("zones").replaceChildren(...(latest.length > 0 ? zones : [none]));
  byId("zones").classList.toggle("dense", latest.length > MAX_CARDS);
  tiles.get(latest[0]?.id)?.setAttribute("tabindex", "0");
}

function zone(name, nodes) {
  const title = UNNAMED_ZONE.test(name) ? `Process ${nodes[0].address}` : name;
  const heading = element("h3", "", title, small(count(nodes.length, "node")));
  return element("div", "", heading, element("div", "tiles", ...nodes.map(tile)));
}

function tile({ id }) {
  const made = element("button", "", element("span", "mark"), element("code", "", id), small(""));
  made.tabIndex = -1;
  made.addEventListener("pointerenter", () => choose(id));
  made.addEventListener("pointerleave", () => choose(undefined));
  made.addEventListener("blur", () => choose(undefined));
  made.addEventListener("focus", () => {
    tiles.forEach((other) => (other.tabIndex = other === made ? 0 : -1));
    choose(id);
  });
  made.addEventListener("keydown", (event) => {
    if (event.key in ARROWS) {
      event.preventDefault();
      const at = latest.findIndex((node) => node.id === id);
      tiles.get(latest[at + ARROWS[event.key]]?.id)?.focus();
    }
  });
  tiles.set(id, made);
  return made;
}

function paint(target, node, scale) {
  target.className = `tile ${node.state}`;
  target.style.setProperty("--fill", percent(node.diskBytes, scale));
  target.setAttribute("aria-label", describe(node));
  setText(target.firstChild, STATE_SYMBOLS[node.state]);
  setText(target.lastChild, node.state === "down" ? "down" : `${node.state} · ${bytes(node.diskBytes)}`);
}

function describe(node) {
  const parts = [node.id, node.state, `zone ${node.zone}`, `process ${node.address}`];
  if (node.state !== "down") {
    const share = percent(node.diskBytes, node.capacityBytes);
    parts.push(count(node.extents, "extent"), `${bytes(node.diskBytes)} of ${bytes(node.capacityBytes)} (${share})`);
  }
  return parts.join(" · ");
}

function choose(id) {
  chosen = id;
  showDetail();
}

function showDetail() {
  const node = latest.find((each) => each.id === chosen);
  setText(byId("node-detail"), node ? describe(node) : spread());
}

function spread() {
  const sizes = latest.filter((node) => node.state !== "down" && node.state !== "drained").map((node) => node.diskBytes);
  if (sizes.length === 0) {
    return "";
  }
  const range = [...new Set([Math.min(...sizes), Math.max(...sizes)].map(bytes))].join(" to ");
  const scale = zoomedScale();
  return `Each holds ${range}. A full tile stands for ${scale ? bytes(scale) : "its node's capacity"}.`;
}

byId("zoom").addEventListener("change", () => showNodes(latest));
