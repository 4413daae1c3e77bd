// The largest buckets, with their policies.

import { byId, element, setChildren, setText, small, table } from "./dom.js";
import { bytes, count } from "./format.js";

const MAX_SHOWN = 200;

const COLUMNS = [
  { title: "Name and policy", cell: (bucket) => [bucket.name, small(policy(bucket))] },
  { title: "Objects", number: true, cell: (bucket) => [count(bucket.objects)] },
  { title: "Size", number: true, cell: (bucket) => [bytes(bucket.logicalBytes)] },
];

export function showBuckets(buckets) {
  const shown = [...buckets].sort((a, b) => b.logicalBytes - a.logicalBytes).slice(0, MAX_SHOWN);
  const some = shown.length < buckets.length ? `the largest ${shown.length} of ` : "";
  setText(byId("bucket-count"), some + count(buckets.length));
  setChildren(byId("buckets"), shown.length > 0 ? table(COLUMNS, shown) : none());
}

function policy({ policy, versioning }) {
  return [
    policy.chunking === "none" ? "no deduplication" : policy.chunking,
    policy.compression === "none" ? "uncompressed" : policy.compression,
    ...(policy.scope === "bucket" ? ["own scope"] : []),
    ...(policy.deltas ? [] : ["no patches"]),
    ...(versioning === "enabled" ? ["versioned"] : []),
  ].join(" · ");
}

function none() {
  return element(
    "p",
    "empty",
    "No buckets yet. Make one with any S3 client. On an open server with the default port:",
    element("code", "", "curl -X PUT localhost:9000/photos"),
    element("code", "", "curl -T cat.jpg localhost:9000/photos/cat.jpg"),
  );
}
