// Buttons, fields and forms.

import { element, setText, small } from "./dom.js";

/** An element with properties. They are never markup: the page's policy forbids innerHTML. */
export function control(tag, properties, ...children) {
  return Object.assign(element(tag, "", ...children), properties);
}

export function link(href, ...children) {
  return control("a", { href }, ...children);
}

/** A page's heading, which takes the focus when the page opens. */
export function heading(...children) {
  return control("h2", { tabIndex: -1 }, ...children);
}

export function problem() {
  return control("p", { className: "problem", role: "alert" });
}

export function button(label, onClick, properties = {}) {
  const made = control("button", { type: "button", ...properties }, label);
  made.addEventListener("click", () => made.ariaDisabled !== "true" && onClick());
  return made;
}

/** Uses `aria-disabled`, because a `disabled` button loses the keyboard focus. */
export function setEnabled(target, enabled) {
  target.ariaDisabled = String(!enabled);
}

export function input(name, properties = {}) {
  return control("input", { name, type: "text", autocomplete: "off", spellcheck: false, ...properties });
}

/** `options` gives the label of each value. */
export function select(name, options, value) {
  const choices = Object.entries(options).map(([each, label]) => new Option(label, each, false, each === String(value)));
  return control("select", { name }, ...choices);
}

export function field(label, target, hint = "") {
  return element("label", "field", element("span", "", label), target, small(hint));
}

export function checkbox(name, label, checked, hint = "") {
  const box = input(name, { type: "checkbox", checked });
  return element("label", "check", box, element("span", "", label, small(hint)));
}

/** A value to read, with a button that copies it. */
export function copyField(label, name, value) {
  const shown = input(name, { value, readOnly: true, ariaLabel: label });
  const copy = button("Copy", async () => {
    shown.select();
    // The clipboard API exists only over HTTPS and on loopback.
    const written = navigator.clipboard?.writeText(value) ?? Promise.reject();
    const copied = await written.then(() => true, () => document.execCommand("copy"));
    setText(copy, copied ? "Copied" : "Press Ctrl+C");
  });
  return element("div", "field", element("span", "", label), element("div", "inline", shown, copy));
}

/**
 * A form that calls `submit(fields, report)`, once at a time. `fields` has the controls by name, and
 * `report` shows a line of progress. What `submit` throws is shown as a problem.
 */
export function form({ body, action, style = "primary", others = [], submit }) {
  const status = control("p", { className: "quiet", role: "status" });
  const error = problem();
  const send = control("button", { className: style }, action);
  const made = element("form", "form", ...body, error, element("div", "buttons", status, ...others, send));
  made.addEventListener("input", () => setText(status, ""));
  made.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (send.ariaDisabled === "true") {
      return;
    }
    setEnabled(send, false);
    setText(error, "");
    try {
      await submit(made.elements, (text) => setText(status, text));
    } catch (failure) {
      setText(status, "");
      setText(error, explain(failure));
    }
    setEnabled(send, true);
  });
  return made;
}

export function explain({ message }) {
  return message.charAt(0).toUpperCase() + message.slice(1) + (/[.!?]$/.test(message) ? "" : ".");
}

/** Fills `target` with the elements that `load` gives, or with its failure and a way to try again. */
export async function fill(target, load) {
  try {
    target.replaceChildren(...(await load()));
  } catch (failure) {
    const error = problem();
    target.replaceChildren(error, element("div", "inline", button("Try again", () => fill(target, load))));
    setText(error, explain(failure));
  }
}
