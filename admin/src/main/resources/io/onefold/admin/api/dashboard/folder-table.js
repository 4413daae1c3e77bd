// One page of a folder's entries.

import { button, input, link } from "./controls.js";
import { element, small, table } from "./dom.js";
import { bytes, timestamp } from "./format.js";
import { nameOf, visible } from "./names.js";
import { folderRoute } from "./routes.js";

/**
 * `selected` is a Set of entries, which the checkboxes change before `onSelect` is called.
 * `act(action, entry)` is called for details, download and share.
 */
export function folderTable({ bucket, prefix, versions }, entries, { selected, onSelect, act }) {
  const shortName = (entry) => entry.key.slice(prefix.length) || "(this folder)";
  const all = input("all", { type: "checkbox", ariaLabel: "Select all on this page" });
  const boxes = new Map(
    entries.map((entry) => [entry, input("selected", { type: "checkbox", ariaLabel: `Select ${visible(shortName(entry))}` })]),
  );

  const name = (entry) =>
    entry.kind === "folder"
      ? [link(folderRoute(bucket, entry.key, versions), nameOf(shortName(entry)))]
      : [button(nameOf(shortName(entry)), () => act("details", entry), { className: "plain" }), ...versionNote(entry)];
  const action = (key, label, entry) =>
    button(label, () => act(key, entry), { name: key, ariaLabel: `${label} ${visible(shortName(entry))}` });
  const actions = (entry) =>
    entry.size === undefined ? [] : [action("download", "Download", entry), action("share", "Share", entry)];

  const made = table(
    [
      { title: all, cell: (entry) => [boxes.get(entry)] },
      { title: "Name", cell: name },
      { title: "Size", number: true, cell: (entry) => [entry.size === undefined ? "" : bytes(entry.size)] },
      { title: "Modified", cell: (entry) => [entry.modified ? timestamp(entry.modified) : ""] },
      { title: element("span", "unseen", "Actions"), number: true, cell: actions },
    ],
    entries,
  );
  made.className = "entries";
  made.addEventListener("change", ({ target }) => {
    for (const [entry, box] of boxes) {
      box.checked = target === all ? all.checked : box.checked;
      selected[box.checked ? "add" : "delete"](entry);
    }
    all.checked = selected.size === entries.length;
    all.indeterminate = selected.size > 0 && !all.checked;
    onSelect();
  });
  return made;
}

function versionNote({ kind, versionId, latest }) {
  const notes = [...(kind === "marker" ? ["delete marker"] : []), latest ? "latest" : "older", versionId];
  return versionId ? [small(notes.join(" · "))] : [];
}
