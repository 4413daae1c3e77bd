// Modal dialogs. The browser keeps the focus inside one, closes it on Escape, and gives the focus back.

import { button, control, form } from "./controls.js";
import { element } from "./dom.js";

let opened = 0;

/**
 * Shows a form until `submit(fields, report, signal)` succeeds or the user cancels, which aborts the
 * signal. Resolves with what `submit` returned, or with undefined.
 */
export function ask({ title, body, action, dangerous = false, submit }) {
  const cancelled = new AbortController();
  let result;
  const cancel = button("Cancel", () => dialog.close(), { autofocus: dangerous });
  const dialog = open(
    title,
    form({
      body,
      action,
      style: dangerous ? "danger" : "primary",
      others: [cancel],
      submit: async (fields, report) => {
        result = await submit(fields, report, cancelled.signal);
        dialog.close();
      },
    }),
  );
  return closing(dialog).then(() => {
    cancelled.abort();
    return result;
  });
}

/** Shows something to read. Resolves with the key of the chosen action in {key: label}, or with "". */
export function tell(title, body, actions = {}) {
  const choices = Object.entries({ ...actions, "": "Close" }).map(([key, label]) =>
    button(label, () => dialog.close(key), { name: key || "close" }),
  );
  const dialog = open(title, element("div", "form", ...body, element("div", "buttons", ...choices)));
  return closing(dialog).then(() => dialog.returnValue);
}

function open(title, content) {
  const id = `dialog-title-${++opened}`;
  const dialog = element("dialog", "panel", control("h2", { id }, title), content);
  dialog.setAttribute("aria-labelledby", id);
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

function closing(dialog) {
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.remove())));
}
