// The state of a run or a job.
import { element } from "./dom.js";

/** The style of each state in which work has ended. */
const ENDED = { done: "good", cancelled: "warn", failed: "bad" };

export function isUnderWay({ state }) {
  return !(state in ENDED);
}

export function stateLabel({ state }) {
  return element("span", `outcome ${ENDED[state] ?? ""}`, state);
}
