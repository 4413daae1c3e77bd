// The largest buckets, with their policies and quotas.

import { link } from "./controls.js";
import { byId, element, setChildren, setText, small, table } from "./dom.js";
import { bytes, count, percent } from "./format.js";
import { BUCKETS, folderRoute } from "./routes.js";

const MAX_SHOWN = 200;

const COLUMNS = [
  { title: "Name and policy", cell: nameCell },
  { title: "Objects", number: true, cell: (bucket) => [count(bucket.objects)] },
  { title: "Size", number: true, cell: sizeCell },
];

export function showBuckets(buckets) {
  const shown = [...buckets].sort((a, b) => b.logicalBytes - a.logicalBytes).slice(0, MAX_SHOWN);
  const some = shown.length < buckets.length ? `the largest ${shown.length} of ` : "";
  setText(byId("bucket-count"), some + count(buckets.length));
  setChildren(byId("buckets"), shown.length > 0 ? table(COLUMNS, shown) : none());
}

export function nameCell(bucket) {
  const mark = bucket.public ? [" ", element("span", "public", "public")] : [];
  return [link(folderRoute(bucket.name), bucket.name), ...mark, small(describePolicy(bucket))];
}

export function sizeCell({ logicalBytes, uploadBytes, quotaBytes }) {
  const share = quotaBytes > 0 ? [small(`${percent(logicalBytes + uploadBytes, quotaBytes)} of ${bytes(quotaBytes)}`)] : [];
  return [bytes(logicalBytes), ...share];
}

function describePolicy({ policy, versioning, objectLock, lifecycle, encryptsByDefault }) {
  return [
    policy.chunking === "none" ? "no deduplication" : policy.chunking,
    policy.compression === "none" ? "uncompressed" : policy.compression,
    ...(policy.scope === "bucket" ? ["own scope"] : []),
    ...(policy.deltas ? [] : ["no patches"]),
    ...(policy.inline ? ["inline"] : []),
    ...(versioning === "enabled" ? ["versioned"] : []),
    ...(objectLock ? ["object lock"] : []),
    ...(lifecycle ? ["lifecycle"] : []),
    ...(encryptsByDefault ? ["encrypted"] : []),
  ].join(" · ");
}

function none() {
  return element(
    "p",
    "empty",
    "No buckets yet. Make one ",
    link(BUCKETS, "here"),
    ", or with any S3 client. On an open server with the default port:",
    element("code", "", "curl -X PUT localhost:9000/photos"),
    element("code", "", "curl -T cat.jpg localhost:9000/photos/cat.jpg"),
  );
}
