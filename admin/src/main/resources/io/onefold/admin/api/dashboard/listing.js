// Lists a bucket's objects or versions, a page at a time.

import * as s3 from "./s3.js";
import * as xml from "./xml.js";

const KINDS = { CommonPrefixes: "folder", Contents: "object", Version: "version", DeleteMarker: "marker" };

/**
 * Resolves with {entries, next}. An entry is {kind, key, size, modified, versionId, latest}. `next` is
 * the `from` of the following page, and undefined on the last.
 */
export async function listPage({ bucket, prefix, versions = false, recursive = false, limit, from = {}, signal }) {
  const query = {
    ...(versions ? { versions: "" } : { "list-type": "2" }),
    prefix,
    delimiter: recursive ? undefined : "/",
    "max-keys": limit,
    "encoding-type": "url",
  };
  let next = from;
  let entries = [];
  // The server bounds its search, so a page among many delete markers may be empty.
  while (next && entries.length === 0) {
    const result = await s3.sendForXml("GET", bucket, { query: { ...query, ...next }, signal });
    entries = [...result.children].filter((child) => child.localName in KINDS).map(entryOf);
    next = xml.textOf(result, "IsTruncated") === "true" ? continuation(result, versions) : undefined;
  }
  return { entries, next };
}

function entryOf(listed) {
  const size = xml.textOf(listed, "Size");
  return {
    kind: KINDS[listed.localName],
    key: decodeURIComponent(xml.textOf(listed, "Key, Prefix")),
    size: size && Number(size),
    modified: xml.textOf(listed, "LastModified"),
    versionId: xml.textOf(listed, "VersionId"),
    latest: xml.textOf(listed, "IsLatest") !== "false",
  };
}

function continuation(result, versions) {
  return versions
    ? {
        "key-marker": decodeURIComponent(xml.textOf(result, "NextKeyMarker")),
        "version-id-marker": xml.textOf(result, "NextVersionIdMarker"),
      }
    : { "continuation-token": xml.textOf(result, "NextContinuationToken") };
}
