// One object or version: its details, its download, and its return as the latest version.

import * as api from "./api.js";
import { control } from "./controls.js";
import { tell } from "./dialogs.js";
import { definitions, element } from "./dom.js";
import { bytes, count, timestamp } from "./format.js";
import { lastSegment, nameOf } from "./names.js";
import * as s3 from "./s3.js";

const METADATA = "x-amz-meta-";
const HEADERS = {
  "x-onefold-content-type": "Type",
  "x-onefold-content-encoding": "Encoding",
  "x-onefold-cache-control": "Cache control",
  etag: "ETag",
  "x-amz-version-id": "Version",
  "x-amz-storage-class": "Storage class",
  "x-amz-server-side-encryption": "Encryption",
  "x-amz-expiration": "Expiry",
  "x-amz-object-lock-mode": "Lock",
  "x-amz-object-lock-retain-until-date": "Locked until",
  "x-amz-object-lock-legal-hold": "Legal hold",
};
/** A copy has these only if its request names them. */
const NOT_COPIED = ["x-amz-server-side-encryption", "x-amz-storage-class"];

/** Resolves with the action that the user chose: download, share, restore, delete, or "" for none. */
export async function showDetails(bucket, entry) {
  const facts = [["Key", entry.key], ["Modified", timestamp(entry.modified)]];
  if (entry.kind === "marker") {
    const effect = "This is a delete marker. Deleting it uncovers the version before it.";
    return tell(nameOf(lastSegment(entry.key)), [list(facts), element("p", "quiet", effect)], { delete: "Delete" });
  }
  facts.push(["Size", `${bytes(entry.size)} (${count(entry.size, "byte")})`], ...(await headerFacts(bucket, entry)));
  const actions = { download: "Download", share: "Share", ...(!entry.latest && { restore: "Restore" }), delete: "Delete" };
  return tell(nameOf(lastSegment(entry.key)), [list(facts)], actions);
}

/** The browser saves the file itself, as it arrives. */
export async function download(bucket, { key, versionId }) {
  // The browser would report a refusal without its cause.
  await s3.send("GET", `${bucket}/${key}`, { query: { versionId }, headers: { Range: "bytes=-1" } });
  const { url } = await api.post("api/v1/downloads", { bucket, key, versionId });
  control("a", { href: url, download: lastSegment(key) }).click();
}

/** Copies an older version over its key. The copy shares its data, and no version is lost. */
export async function restore(bucket, { key, versionId }) {
  const { headers } = await s3.send("HEAD", `${bucket}/${key}`, { query: { versionId } });
  const kept = Object.fromEntries(NOT_COPIED.map((name) => [name, headers.get(name) ?? undefined]));
  const source = `${bucket}/${encodeURIComponent(key)}?versionId=${encodeURIComponent(versionId)}`;
  return s3.send("PUT", `${bucket}/${key}`, { headers: { ...kept, "x-amz-copy-source": source } });
}

/** An object whose headers cannot be read, as under a customer's key, can still be deleted. */
async function headerFacts(bucket, { key, versionId }) {
  try {
    const { headers } = await s3.send("HEAD", `${bucket}/${key}`, { query: { versionId } });
    const known = Object.keys(HEADERS).filter((name) => headers.has(name));
    const metadata = [...headers.keys()].filter((name) => name.startsWith(METADATA));
    return [...known, ...metadata].map((name) => [HEADERS[name] ?? name, asUtf8(headers.get(name))]);
  } catch (failure) {
    return [["Headers", `not known: ${failure.message}`]];
  }
}

/** A header's value comes with a character for each byte. */
function asUtf8(value) {
  return new TextDecoder().decode(Uint8Array.from(value, (character) => character.charCodeAt(0)));
}

function list(facts) {
  return element("dl", "facts", ...definitions(facts.map(([term, value]) => [term, nameOf(value)])));
}
