// Shows the page that the address names. The overview is in index.html; the others are built anew each time.

import { bucketListPage } from "./bucket-list.js";
import { byId } from "./dom.js";
import { folderPage } from "./folder.js";
import { keysPage } from "./keys.js";
import { currentRoute } from "./routes.js";
import { settingsPage } from "./settings.js";

/** `build(route, signal)` returns the page's elements. The signal is aborted when the page is left. */
const PAGES = {
  overview: { tab: "overview" },
  buckets: { tab: "buckets", title: "Buckets", build: bucketListPage },
  folder: { tab: "buckets", build: folderPage },
  settings: { tab: "buckets", build: settingsPage },
  keys: { tab: "keys", title: "Access keys", build: keysPage },
};

export class Navigation {
  #onOverview;
  #visit;

  /** `onOverview` is told whether the overview is in sight, at each change of page. */
  constructor(onOverview) {
    this.#onOverview = onOverview;
    addEventListener("hashchange", () => {
      if (this.#visit) {
        this.#show();
        byId("page").querySelector("h2")?.focus();
      }
    });
  }

  start() {
    if (!this.#visit) {
      byId("tabs").hidden = false;
      this.#show();
    }
  }

  /** Hides every page, as when the token is refused. */
  stop() {
    this.#leave();
    this.#visit = undefined;
    ["tabs", "panels", "page"].forEach((id) => (byId(id).hidden = true));
    this.#onOverview(false);
  }

  #leave() {
    this.#visit?.abort();
    document.querySelectorAll("dialog").forEach((dialog) => dialog.close());
  }

  #show() {
    this.#leave();
    this.#visit = new AbortController();
    const route = currentRoute();
    const { tab, title = route.bucket, build } = PAGES[route.page];
    document.title = title ? `${title} · Onefold` : "Onefold";
    for (const link of byId("tabs").children) {
      link.ariaCurrent = link.id === `tab-${tab}` ? "page" : null;
    }
    byId("page").replaceChildren(...(build?.(route, this.#visit.signal) ?? []));
    byId("page").hidden = !build;
    byId("panels").hidden = Boolean(build);
    this.#onOverview(!build);
  }
}
