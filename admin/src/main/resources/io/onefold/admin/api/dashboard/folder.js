// The page of a folder in a bucket. It holds one page of the listing, however large the folder is.

import { button, checkbox, control, explain, field, heading, input, link, problem, setEnabled } from "./controls.js";
import { confirmDeletion } from "./deletion.js";
import { ask } from "./dialogs.js";
import { element, setText } from "./dom.js";
import { acceptDrops, chooser } from "./file-input.js";
import { folderTable } from "./folder-table.js";
import { count } from "./format.js";
import { listPage } from "./listing.js";
import { nameOf } from "./names.js";
import { download, restore, showDetails } from "./object.js";
import { BUCKETS, folderRoute, settingsRoute } from "./routes.js";
import { arrowKeysChooseRow } from "./row-focus.js";
import * as s3 from "./s3.js";
import { share } from "./sharing.js";
import { uploads } from "./upload-queue.js";

const PAGE_ENTRIES = 100;
const TYPING_MILLIS = 200;
const UPLOAD_REFRESH_MILLIS = 700;

export function folderPage(route, signal) {
  return [new FolderPage(route, signal).panel];
}

class FolderPage {
  panel;

  #place;
  #pageLeft;
  /** Where each page up to the shown one starts. */
  #starts = [undefined];
  #following;
  #loading;
  #timer;
  #selected = new Set();

  #title;
  #list = control("div", { id: "entries" }, element("p", "quiet", "Loading."));
  #error = problem();
  #position = control("p", { id: "position", className: "quiet", role: "status" });
  #filter = input("filter", { type: "search", placeholder: "Names that start with…", ariaLabel: "Names that start with" });
  #delete = button("Delete", () => this.#act("delete", ...this.#selected), { name: "delete" });
  #previous = button("Previous", () => this.#load(this.#starts.slice(0, -1)), { name: "previous" });
  #next = button("Next", () => this.#load([...this.#starts, this.#following]), { name: "next" });

  constructor({ bucket, prefix, versions }, pageLeft) {
    this.#place = { bucket, prefix, versions };
    this.#pageLeft = pageLeft;
    this.#title = heading(...breadcrumbs(this.#place));
    const take = (files) => uploads.add(bucket, prefix, files);
    const fail = (failure) => this.#fail(failure);
    const buttons = [
      link(settingsRoute(bucket), "Settings"),
      button("New folder", () => this.#makeFolder(), { name: "new-folder" }),
      ...chooser({ label: "Upload a folder", name: "folders", folders: true }, take, fail),
      ...chooser({ label: "Upload files", name: "files", className: "primary" }, take, fail),
    ];
    this.panel = element(
      "section",
      "panel folder",
      element("header", "", this.#title, element("div", "buttons", ...buttons)),
      element("div", "toolbar", this.#filter, this.#versionsSwitch(), this.#delete),
      this.#error,
      this.#list,
      element("div", "buttons", this.#position, this.#previous, this.#next),
    );
    acceptDrops(this.panel, pageLeft, take, fail);
    uploads.addEventListener("stored", ({ detail }) => this.#refreshAfter(detail), { signal: pageLeft });
    this.#filter.addEventListener("input", () => {
      clearTimeout(this.#timer);
      this.#later(TYPING_MILLIS, () => this.#load([undefined]));
    });
    this.#showButtons();
    this.#load(this.#starts);
  }

  #versionsSwitch() {
    const made = checkbox("versions", "Show versions", this.#place.versions);
    made.addEventListener("change", ({ target }) => {
      const { bucket, prefix } = this.#place;
      this.#place = { bucket, prefix, versions: target.checked };
      history.replaceState(null, "", folderRoute(bucket, prefix, target.checked));
      this.#title.replaceChildren(...breadcrumbs(this.#place));
      this.#load([undefined]);
    });
    return made;
  }

  /** Shows the page at the last of `starts`. The answer to an earlier call is dropped. */
  async #load(starts) {
    this.#loading?.abort();
    this.#loading = new AbortController();
    const signal = AbortSignal.any([this.#pageLeft, this.#loading.signal]);
    const place = this.#place;
    try {
      const prefix = place.prefix + this.#filter.value;
      const { entries, next } = await listPage({ ...place, prefix, limit: PAGE_ENTRIES, from: starts.at(-1), signal });
      if (entries.length === 0 && starts.length > 1) {
        await this.#load(starts.slice(0, -1));
        return;
      }
      this.#starts = starts;
      this.#following = next;
      // A folder's own placeholder has no name to show, but its versions must be in reach.
      this.#show(place, entries.filter((entry) => place.versions || entry.key !== place.prefix));
    } catch (failure) {
      if (!signal.aborted) {
        this.#show(place, undefined);
        this.#fail(failure);
      }
    }
  }

  /** Without entries, it offers to load them again. */
  #show(place, entries) {
    const focusedRow = this.#list.contains(document.activeElement) ? document.activeElement.closest("tr") : null;
    const focusedAt = focusedRow?.sectionRowIndex;
    setText(this.#error, "");
    this.#selected.clear();
    if (entries?.length > 0) {
      const foldersFirst = entries.toSorted((a, b) => (b.kind === "folder") - (a.kind === "folder"));
      const table = folderTable(place, foldersFirst, {
        selected: this.#selected,
        onSelect: () => this.#showButtons(),
        act: (action, entry) => this.#act(action, entry),
      });
      this.#list.replaceChildren(table);
      const focusRow = arrowKeysChooseRow(table);
      if (focusedRow) {
        focusRow(focusedAt);
      }
    } else {
      const none = this.#filter.value ? "No name here starts with that." : "Nothing is here yet. Drop files or folders on this page to upload them.";
      this.#list.replaceChildren(entries ? element("p", "empty", none) : button("Try again", () => this.#load(this.#starts)));
      if (focusedRow) {
        this.#title.focus();
      }
    }
    const paged = this.#starts.length > 1 || this.#following;
    setText(this.#position, entries?.length ? (paged ? `Page ${count(this.#starts.length)}: ` : "") + count(entries.length, "item") : "");
    this.#showButtons();
  }

  #showButtons() {
    const size = this.#selected.size;
    setText(this.#delete, size > 0 ? `Delete ${count(size, "item")}` : "Delete");
    setEnabled(this.#delete, size > 0);
    setEnabled(this.#previous, this.#starts.length > 1);
    setEnabled(this.#next, Boolean(this.#following));
    this.#previous.hidden = this.#next.hidden = this.#starts.length === 1 && !this.#following;
  }

  async #act(action, ...entries) {
    const { bucket } = this.#place;
    const [entry] = entries;
    const actions = {
      details: async () => this.#act(await showDetails(bucket, entry), entry),
      download: () => download(bucket, entry),
      share: () => share(bucket, entry),
      restore: () => restore(bucket, entry).then(() => this.#load(this.#starts)),
      delete: () => confirmDeletion(this.#place, entries).then(() => this.#load(this.#starts)),
    };
    setText(this.#error, "");
    await actions[action]?.().catch((failure) => this.#fail(failure));
  }

  #makeFolder() {
    const { bucket, prefix, versions } = this.#place;
    ask({
      title: "New folder",
      body: [field("Name", input("name", { required: true, pattern: "[^\\/]+", title: "A name with no slash" }))],
      action: "Make the folder",
      submit: async ({ name }) => {
        const key = `${prefix}${name.value}/`;
        if ((await listPage({ bucket, prefix: key, limit: 1 })).entries.length === 0) {
          await s3.send("PUT", `${bucket}/${key}`, { body: "" });
        }
        location.hash = folderRoute(bucket, key, versions);
      },
    });
  }

  /** A refresh would drop a selection, or the row that a dialog returns to, so it waits for those. */
  #refreshAfter(task) {
    if (task.bucket === this.#place.bucket && task.key.startsWith(this.#place.prefix) && !this.#timer) {
      this.#later(UPLOAD_REFRESH_MILLIS, () =>
        this.#selected.size > 0 || document.querySelector("dialog") ? this.#refreshAfter(task) : this.#load(this.#starts),
      );
    }
  }

  #later(millis, work) {
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      if (!this.#pageLeft.aborted) {
        work();
      }
    }, millis);
  }

  #fail(failure) {
    setText(this.#error, explain(failure));
    this.#error.scrollIntoView({ block: "nearest" });
  }
}

function breadcrumbs({ bucket, prefix, versions }) {
  const folders = prefix.match(/[^/]*\/|[^/]+/g) ?? [];
  const steps = [bucket, ...folders.map((folder) => folder.replace(/\/$/, "") || "(no name)")];
  const crumbs = steps.map((name, depth) =>
    depth === folders.length ? nameOf(name) : link(folderRoute(bucket, folders.slice(0, depth).join(""), versions), nameOf(name)),
  );
  return [link(BUCKETS, "Buckets"), ...crumbs.flatMap((crumb) => [" / ", crumb])];
}
