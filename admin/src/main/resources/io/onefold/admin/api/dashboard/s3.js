// S3 requests, through the admin port.

import { authorization, Failure } from "./api.js";
import { crc32 } from "./crc32.js";
import * as xml from "./xml.js";

/** The server gives up a stalled transfer after a minute; by then, it would have said so. */
const STALL_MILLIS = 90_000;

/**
 * Sends a request about `resource`, which is BUCKET or BUCKET/KEY. The body is a Blob, a string, or
 * XML as `xml.write` takes it, and goes with its checksum. Resolves with {text, headers, checksum}.
 * Throws a Failure with S3's error as its `code`, or the signal's reason.
 */
export async function send(method, resource, { query = {}, headers = {}, body, checked = true, signal, onProgress } = {}) {
  const blob = body === undefined || body instanceof Blob ? body : new Blob([typeof body === "string" ? body : xml.write(body)]);
  const checksum = blob && checked ? await crc32(blob) : undefined;
  signal?.throwIfAborted();
  const request = new XMLHttpRequest();
  request.open(method, `api/v1/s3?${new URLSearchParams(defined({ resource, ...query }))}`);
  for (const [name, value] of defined({ ...authorization(), ...headers, "x-amz-checksum-crc32": checksum })) {
    request.setRequestHeader(name, value);
  }
  await transfer(request, blob, signal, onProgress);
  signal?.throwIfAborted();
  if (request.status < 200 || request.status > 299) {
    throw failureOf(request);
  }
  return { text: request.responseText, headers: headersOf(request), checksum };
}

/** As `send`, and resolves with the root element of the answer. */
export async function sendForXml(method, resource, options) {
  return xml.parse((await send(method, resource, options)).text);
}

/** The text of a bucket's setting, such as "lifecycle", or undefined if it is not set. */
export async function getSetting(bucket, subresource) {
  try {
    return (await send("GET", bucket, { query: { [subresource]: "" } })).text;
  } catch (failure) {
    if (failure.status === 404 && failure.code !== "NoSuchBucket") {
      return undefined;
    }
    throw failure;
  }
}

/** Without a body, it deletes the setting. */
export function putSetting(bucket, subresource, body) {
  return send(body === undefined ? "DELETE" : "PUT", bucket, { query: { [subresource]: "" }, body });
}

/** Resolves with "Enabled", "Suspended", or undefined if versioning was never turned on. */
export async function getVersioning(bucket) {
  return xml.textOf(xml.parse(await getSetting(bucket, "versioning")), "Status");
}

export function putVersioning(bucket, Status) {
  return putSetting(bucket, "versioning", { VersioningConfiguration: { Status } });
}

function defined(values) {
  return Object.entries(values).filter(([, value]) => value !== undefined);
}

/** Uses XMLHttpRequest, because `fetch` reports no progress of an upload. */
function transfer(request, body, signal, onProgress) {
  const abort = () => request.abort();
  let stall = setTimeout(abort, STALL_MILLIS);
  request.upload.addEventListener("progress", ({ loaded }) => {
    clearTimeout(stall);
    stall = setTimeout(abort, STALL_MILLIS);
    onProgress?.(loaded);
  });
  signal?.addEventListener("abort", abort);
  return new Promise((resolve) => {
    request.addEventListener("loadend", () => {
      clearTimeout(stall);
      signal?.removeEventListener("abort", abort);
      resolve();
    });
    request.send(body);
  });
}

function headersOf(request) {
  const lines = request.getAllResponseHeaders().split("\r\n").filter(Boolean);
  return new Map(lines.map((line) => /^(.*?): ?(.*)$/s.exec(line).slice(1)));
}

/** The error is S3's, the admin port's own, or a proxy's. */
function failureOf({ status, responseText: text }) {
  if (status === 0) {
    return new Failure(0, "the server does not answer");
  }
  if (text.startsWith('{"error"')) {
    return new Failure(status, JSON.parse(text).error);
  }
  const error = text.startsWith("<?xml") ? xml.parse(text) : undefined;
  const failure = new Failure(status, xml.textOf(error, "Message") ?? `the server answered with status ${status}`);
  return Object.assign(failure, { code: xml.textOf(error, "Code") });
}
