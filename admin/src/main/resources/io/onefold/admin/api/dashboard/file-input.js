// Takes files and folders from a drop or from the system's file chooser, as [{path, file}].

import { button, input } from "./controls.js";
import { count } from "./format.js";

const MAX_FILES = 100_000;

// Elsewhere a dropped file would replace the console, and so end its uploads.
for (const type of ["dragover", "drop"]) {
  addEventListener(type, (event) => hasFiles(event) && event.preventDefault());
}

/** Takes drops anywhere in the window until the signal is aborted, and marks `target` during a drag. */
export function acceptDrops(target, signal, take, fail) {
  const mark = (over) => target.classList.toggle("dropping", over);
  const accepts = (event) => hasFiles(event) && !document.querySelector("dialog");
  addEventListener("dragover", (event) => mark(accepts(event)), { signal });
  addEventListener("dragleave", (event) => event.relatedTarget || mark(false), { signal });
  const drop = (event) => {
    mark(false);
    if (accepts(event)) {
      dropped(event.dataTransfer).then(take, fail);
    }
  };
  addEventListener("drop", drop, { signal });
}

/** A button and its hidden input. */
export function chooser({ label, name, folders = false, className = "" }, take, fail) {
  const files = input(name, { type: "file", multiple: true, webkitdirectory: folders, hidden: true });
  files.addEventListener("change", () => {
    const chosen = [...files.files].map((file) => ({ path: file.webkitRelativePath || file.name, file }));
    files.value = "";
    return chosen.length > MAX_FILES ? fail(tooMany()) : take(chosen);
  });
  return [button(label, () => files.click(), { className }), files];
}

function hasFiles(event) {
  return event.dataTransfer?.types.includes("Files");
}

async function dropped(transfer) {
  // The items are gone after the first await.
  const items = [...transfer.items].filter((item) => item.kind === "file");
  const roots = items.map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  const found = [];
  for (const { entry, file } of roots) {
    if (entry?.isDirectory) {
      await walk(entry, `${entry.name}/`, found);
    } else {
      found.push({ path: file.name, file });
    }
  }
  return found;
}

async function walk(folder, path, found) {
  const reader = folder.createReader();
  const readBatch = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let batch = await readBatch(); batch.length > 0; batch = await readBatch()) {
    for (const entry of batch) {
      if (entry.isDirectory) {
        await walk(entry, `${path}${entry.name}/`, found);
      } else if (found.length < MAX_FILES) {
        found.push({ path: path + entry.name, file: await new Promise((resolve, reject) => entry.file(resolve, reject)) });
      } else {
        throw tooMany();
      }
    }
  }
}

function tooMany() {
  return new Error(`the console uploads at most ${count(MAX_FILES, "file")} at a time; use an S3 client for more`);
}
