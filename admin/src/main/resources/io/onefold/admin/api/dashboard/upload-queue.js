// The files that wait, are being sent or have ended. They go on while the user moves between pages.

import { EXISTS, upload } from "./upload.js";

const FILES_AT_ONCE = 4;

/** Fires "change" at each step, and "stored" for each new object, with its task as the detail. */
class UploadQueue extends EventTarget {
  /** Each is {bucket, key, file, state, sent, failure}. The states are waiting, sending, done, exists, failed and cancelled. */
  tasks = [];

  #next = 0;
  #running = new Map();

  get busy() {
    return this.#running.size > 0;
  }

  /** Takes [{path, file}], to be stored below `prefix`. */
  add(bucket, prefix, files) {
    for (const { path, file } of files) {
      this.tasks.push({ bucket, key: prefix + path, file, replace: false, state: "waiting", sent: 0 });
    }
    this.#advance();
  }

  /** Sends tasks again. One whose key was found to exist now replaces it. */
  retry(tasks) {
    for (const task of tasks) {
      Object.assign(task, { replace: task.replace || task.state === "exists", state: "waiting" });
    }
    this.#next = 0;
    this.#advance();
  }

  cancel(tasks) {
    for (const task of tasks) {
      this.#running.get(task)?.abort();
      if (task.state === "waiting") {
        task.state = "cancelled";
      }
    }
    this.#advance();
  }

  /** Forgets every task. None may be running. */
  clear() {
    this.tasks = [];
    this.#next = 0;
    this.#advance();
  }

  #advance() {
    while (this.#running.size < FILES_AT_ONCE && this.#next < this.tasks.length) {
      const task = this.tasks[this.#next++];
      if (task.state === "waiting") {
        this.#run(task);
      }
    }
    this.dispatchEvent(new Event("change"));
  }

  async #run(task) {
    const cancelled = new AbortController();
    this.#running.set(task, cancelled);
    task.state = "sending";
    try {
      await upload(task, cancelled.signal, (sent) => {
        task.sent = sent;
        this.dispatchEvent(new Event("change"));
      });
      Object.assign(task, { state: "done", sent: task.file.size });
      this.dispatchEvent(new CustomEvent("stored", { detail: task }));
    } catch (failure) {
      const state = failure.status === EXISTS ? "exists" : "failed";
      Object.assign(task, { state: cancelled.signal.aborted ? "cancelled" : state, sent: 0, failure });
    }
    this.#running.delete(task);
    this.#advance();
  }
}

export const uploads = new UploadQueue();
