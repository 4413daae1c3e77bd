// Uploads one file. The browser streams each part from the disk, so no size needs more memory.

import { Failure } from "./api.js";
import { listPage } from "./listing.js";
import * as s3 from "./s3.js";
import * as xml from "./xml.js";

const MIB = 2 ** 20;
const MIN_PART_BYTES = 16 * MIB;
const MAX_PARTS = 10_000;
const MAX_FILE_BYTES = 5 * 2 ** 40;
/** With two, one part's checksum is computed while the other is sent. */
const PARTS_AT_ONCE = 2;
/** A browser opens six connections to a host. The rest are left for the pages. */
const REQUESTS_AT_ONCE = 4;
/** About a minute in all, which outlasts the election of a leader or a restart. */
const RETRY_MILLIS = [500, 1000, 2000, 4000, 8000, 16_000, 30_000];
const TRANSIENT_STATUSES = [0, 500, 502, 503, 504];
const TRANSIENT_CODES = ["RequestTimeout", "IncompleteBody", "BadDigest"];

/** The status of the failure of an upload that may not replace its key's object. */
export const EXISTS = 412;

let freeSlots = REQUESTS_AT_ONCE;
const waiting = [];

/** `onProgress` takes the bytes sent so far. An upload that fails or is aborted stores nothing. */
export async function upload({ bucket, key, file, replace }, signal, onProgress) {
  if (file.size > MAX_FILE_BYTES) {
    throw new Failure(400, "a file has at most 5 TiB");
  }
  const resource = `${bucket}/${key}`;
  const type = { "Content-Type": file.type || "application/octet-stream" };
  const condition = { "If-None-Match": replace ? undefined : "*" };
  if (file.size <= MIN_PART_BYTES) {
    await sendRetrying("PUT", resource, { headers: { ...type, ...condition }, body: file, signal, onProgress });
    return;
  }
  // The condition is checked only at the end, and that may be hours away.
  const lookUp = () => listPage({ bucket, prefix: key, recursive: true, limit: 1, signal });
  if (!replace && (await retrying(lookUp, signal)).entries[0]?.key === key) {
    throw new Failure(EXISTS, "the key exists");
  }
  const checksum = { "x-amz-checksum-algorithm": "CRC32", "x-amz-checksum-type": "FULL_OBJECT" };
  // This request is not aborted: only its answer tells which upload to clean up.
  const created = await sendRetrying("POST", resource, { query: { uploads: "" }, headers: { ...type, ...checksum } });
  const query = { uploadId: xml.textOf(xml.parse(created.text), "UploadId") };
  try {
    const body = { CompleteMultipartUpload: { Part: await sendParts(resource, query, file, signal, onProgress) } };
    signal.throwIfAborted();
    // A checksum on this request would be taken for the object's.
    await sendRetrying("POST", resource, { query, headers: condition, body, checked: false });
  } catch (failure) {
    // If this fails too, the server aborts the upload after a week.
    await s3.send("DELETE", resource, { query }).catch(() => {});
    throw failure;
  }
}

async function sendParts(resource, query, file, cancelled, onProgress) {
  const partBytes = Math.max(MIN_PART_BYTES, Math.ceil(file.size / MAX_PARTS / MIB) * MIB);
  const failed = new AbortController();
  const signal = AbortSignal.any([cancelled, failed.signal]);
  const parts = [];
  let started = 0;
  let total = 0;
  const sendNext = async () => {
    while (started * partBytes < file.size) {
      const number = ++started;
      let sent = 0;
      const { headers, checksum } = await sendRetrying("PUT", resource, {
        query: { ...query, partNumber: number },
        body: file.slice((number - 1) * partBytes, number * partBytes),
        signal,
        onProgress: (loaded) => {
          total += loaded - sent;
          sent = loaded;
          onProgress(total);
        },
      });
      parts[number - 1] = { PartNumber: number, ETag: headers.get("etag"), ChecksumCRC32: checksum };
    }
  };
  await Promise.all(Array.from({ length: PARTS_AT_ONCE }, () => sendNext().catch((failure) => failed.abort(failure))));
  signal.throwIfAborted();
  return parts;
}

function sendRetrying(method, resource, options) {
  return retrying(() => s3.send(method, resource, options), options.signal);
}

async function retrying(request, signal) {
  for (let attempt = 0; ; attempt++) {
    try {
      return await inSlot(request);
    } catch (failure) {
      signal?.throwIfAborted();
      if (!(failure instanceof Failure)) {
        throw new Failure(400, "the file cannot be read; it may have been changed or moved");
      }
      const isTransient = TRANSIENT_STATUSES.includes(failure.status) || TRANSIENT_CODES.includes(failure.code);
      if (!isTransient || attempt === RETRY_MILLIS.length) {
        throw failure;
      }
      await pause(RETRY_MILLIS[attempt], signal);
    }
  }
}

async function inSlot(work) {
  if (freeSlots-- <= 0) {
    await new Promise((resolve) => waiting.push(resolve));
  }
  try {
    return await work();
  } finally {
    freeSlots++;
    waiting.shift()?.();
  }
}

function pause(millis, signal) {
  return new Promise((resolve) => {
    setTimeout(resolve, millis);
    signal?.addEventListener("abort", resolve);
  });
}
