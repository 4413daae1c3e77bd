// Shows the names of objects and folders, which anyone who may write to a bucket can choose.

import { element } from "./dom.js";

/** Control characters, and those that reorder text: with them, one name could pass for another. */
const DECEPTIVE = /[\p{Cc}\u061c\u200b\u200e\u200f\u2028-\u202e\u2066-\u2069\ufeff\ufffe\uffff]/gu;

export function visible(name) {
  return name.replace(DECEPTIVE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Isolated, so that a name from right to left does not reorder the text around it. */
export function nameOf(name) {
  return element("bdi", "name", visible(name));
}

export function lastSegment(key) {
  return key.slice(key.lastIndexOf("/", key.length - 2) + 1);
}
