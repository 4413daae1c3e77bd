// The page of access keys.

import * as api from "./api.js";
import { button, control, copyField, field, fill, heading, input } from "./controls.js";
import { ask, tell } from "./dialogs.js";
import { element, small, table } from "./dom.js";
import { count, timestamp } from "./format.js";
import { arrowKeysChooseRow } from "./row-focus.js";
import { s3Endpoint } from "./sharing.js";

const MAX_SHOWN = 200;
const LINK_KEY_PREFIX = "links-";
const OPEN = "This server has no root key, so it checks no key. Set ONEFOLD_ACCESS_KEY and ONEFOLD_SECRET_KEY to make them count.";

export function keysPage() {
  const title = heading("Access keys");
  const list = control("div", { id: "key-list" }, element("p", "quiet", "Loading."));
  const filter = input("filter", { type: "search", placeholder: "Find a key or bucket", ariaLabel: "Find a key or bucket" });
  const note = element("p", "quiet");
  let keys = [];
  let endpoint;

  const remove = async (key) => {
    if (await confirmDeletion(key)) {
      await load();
      title.focus();
    }
  };
  const matching = () => listOf(keys, filter.value.trim().toLowerCase(), remove);
  const load = () =>
    fill(list, async () => {
      [keys, endpoint] = await Promise.all([api.get("api/v1/keys"), s3Endpoint()]);
      note.textContent = endpoint.open ? OPEN : "The root key is the server's own setting, and is not listed.";
      return matching();
    });
  const create = async () => {
    const key = await askForKey();
    if (key) {
      load();
      await showSecret(key, endpoint?.url);
    }
  };

  filter.addEventListener("input", () => list.replaceChildren(...matching()));
  load();
  const buttons = element("div", "buttons", filter, button("New key", create, { name: "new-key", className: "primary" }));
  return [element("section", "panel", element("header", "", title, buttons), list, note)];
}

function listOf(keys, wanted, remove) {
  const found = keys.filter((key) => [key.accessKey.toLowerCase(), ...key.read, ...key.write].some((name) => name.includes(wanted)));
  if (found.length === 0) {
    const none = "No keys yet. A key gives an application access to the buckets that you name.";
    return [element("p", "empty", keys.length > 0 ? "No key matches that." : none)];
  }
  const deletion = (key) => button("Delete", () => remove(key), { name: "delete", ariaLabel: `Delete ${key.accessKey}` });
  const made = table(
    [
      { title: "Access key", cell: (key) => [element("code", "", key.accessKey), small(`made ${timestamp(key.createdAt)}`)] },
      { title: "May", cell: grants },
      { title: element("span", "unseen", "Actions"), number: true, cell: (key) => [deletion(key)] },
    ],
    found.slice(0, MAX_SHOWN),
  );
  made.className = "key-list";
  arrowKeysChooseRow(made);
  const rest = found.length - MAX_SHOWN;
  return [made, element("p", "quiet", rest > 0 ? `And ${count(rest)} more. Type a part of a name to find one.` : "")];
}

function grants({ accessKey, read, write }) {
  const line = (verb, buckets) => (buckets.length > 0 ? [element("div", "", `${verb} ${buckets.join(", ")}`)] : []);
  return [...line(signsLinks(accessKey) ? "sign the links to" : "read", read), ...line("read and write", write)];
}

function signsLinks(accessKey) {
  return accessKey.startsWith(LINK_KEY_PREFIX);
}

function askForKey() {
  const names = (text) => text.split(/[\s,]+/).filter(Boolean);
  return ask({
    title: "New access key",
    body: [
      field("Buckets to read and write", input("write", { placeholder: "backups, logs" }), "They need not exist yet."),
      field("Buckets only to read", input("read")),
    ],
    action: "Make the key",
    submit: ({ read, write }) => {
      const buckets = { read: names(read.value), write: names(write.value) };
      if (buckets.read.length + buckets.write.length === 0) {
        throw new Error("name at least one bucket");
      }
      return api.post("api/v1/keys", buckets);
    },
  });
}

function showSecret({ accessKey, secretKey }, endpoint) {
  return tell("The new key", [
    copyField("Access key", "access-key", accessKey),
    copyField("Secret key", "secret-key", secretKey),
    ...(endpoint ? [copyField("S3 endpoint", "endpoint", endpoint)] : []),
    element("p", "", "Keep the secret: it is not shown again."),
  ]);
}

function confirmDeletion({ accessKey }) {
  const users = signsLinks(accessKey) ? "Every link to its bucket stops" : "Whatever uses it stops";
  return ask({
    title: "Delete this key?",
    body: [element("p", "", element("code", "", accessKey)), element("p", "", `${users} working at once.`)],
    action: "Delete",
    dangerous: true,
    submit: () => api.remove(`api/v1/keys/${encodeURIComponent(accessKey)}`),
  });
}
