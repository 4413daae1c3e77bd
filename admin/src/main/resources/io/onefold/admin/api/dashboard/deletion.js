// Deletes objects, versions and whole folders, after asking.

import { ask } from "./dialogs.js";
import { element } from "./dom.js";
import { count } from "./format.js";
import { listPage } from "./listing.js";
import { nameOf, visible } from "./names.js";
import * as s3 from "./s3.js";
import * as xml from "./xml.js";

const BATCH = 1000;
const MAX_NAMED = 5;
const NOT_IN_XML = /[\0\ufffe\uffff]/;

/** With `versions`, a folder loses every version in it. Resolves when the dialog closes. */
export async function confirmDeletion({ bucket, versions }, entries) {
  const versioning = await s3.getVersioning(bucket);
  const names = entries.slice(0, MAX_NAMED).map((entry) => element("li", "", nameOf(entry.key), remark(entry, versions)));
  const more = entries.length > MAX_NAMED ? [element("li", "", `and ${count(entries.length - MAX_NAMED)} more`)] : [];
  const recoverable = versioning === "Enabled" && !versions && entries.every((entry) => !entry.versionId);
  const effect = recoverable ? "Their versions stay, and can be restored." : "This cannot be undone.";
  await ask({
    title: `Delete ${count(entries.length, "item")}?`,
    body: [element("ul", "", ...names, ...more), element("p", "", effect)],
    action: "Delete",
    dangerous: true,
    submit: (_, report, signal) => deleteAll({ bucket, versions, signal }, entries, report),
  });
}

function remark({ kind, versionId }, versions) {
  if (kind === "folder") {
    return versions ? " with every version of everything in it" : " with everything in it";
  }
  if (kind === "marker") {
    return ", a delete marker";
  }
  return versionId ? `, version ${versionId}` : "";
}

/** Goes on past what is refused, such as a locked version, and then throws. */
async function deleteAll(place, entries, report) {
  let deleted = 0;
  let refused = 0;
  let example;
  for await (const batch of batches(place, entries)) {
    const errors = await deleteBatch(place, batch);
    deleted += batch.length - errors.length;
    refused += errors.length;
    example ??= errors[0];
    report(`${count(deleted)} deleted`);
  }
  if (example) {
    throw new Error(`${count(deleted)} deleted, ${count(refused)} refused. ${example}`);
  }
}

async function* batches(place, entries) {
  yield entries.filter((entry) => entry.kind !== "folder");
  for (const folder of entries.filter((entry) => entry.kind === "folder")) {
    const list = (from) => listPage({ ...place, prefix: folder.key, recursive: true, limit: BATCH, from });
    let page = await list();
    while (page) {
      // The next page starts at this one's last version, so it is read while that still exists.
      const following = page.next && (await list(page.next));
      yield page.entries;
      page = following;
    }
  }
}

/** Resolves with a line for each entry that was refused. */
async function deleteBatch({ bucket, signal }, batch) {
  const errors = [];
  for (const { key, versionId } of batch.filter((entry) => NOT_IN_XML.test(entry.key))) {
    await s3
      .send("DELETE", `${bucket}/${key}`, { query: { versionId }, signal })
      .catch((failure) => errors.push(`${visible(key)}: ${failure.message}`));
  }
  const targets = batch.filter((entry) => !NOT_IN_XML.test(entry.key));
  if (targets.length > 0) {
    const body = { Delete: { Quiet: true, Object: targets.map(({ key, versionId }) => ({ Key: key, VersionId: versionId })) } };
    const result = await s3.sendForXml("POST", bucket, { query: { delete: "" }, body, signal });
    for (const error of xml.children(result, "Error")) {
      errors.push(`${visible(xml.textOf(error, "Key"))}: ${xml.textOf(error, "Message")}`);
    }
  }
  return errors;
}
