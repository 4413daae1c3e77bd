// Makes a link to an object, which expires.

import * as api from "./api.js";
import { copyField, field, input, select } from "./controls.js";
import { ask, tell } from "./dialogs.js";
import { element } from "./dom.js";
import { timestamp } from "./format.js";
import { nameOf } from "./names.js";

const ENDPOINT = "onefold-s3-endpoint";
const LIFETIMES = { 900: "15 minutes", 3600: "1 hour", 86400: "1 day", 604800: "7 days" };
const OPEN = "This server has no keys, so the link has no signature and does not expire. It works only on this machine.";

/** Resolves with {url, guessed, open}. An address that the user gave before is better than a guess. */
export async function s3Endpoint() {
  const known = await api.get("api/v1/endpoint");
  const configured = known.url && !known.guessed;
  return { ...known, url: configured ? known.url : (localStorage.getItem(ENDPOINT) ?? known.url ?? "") };
}

export async function share(bucket, { key, versionId }) {
  const { url, open } = await s3Endpoint();
  const endpoint = input("endpoint", { type: "url", required: true, value: url, placeholder: "https://s3.example.com" });
  const link = await ask({
    title: "Share",
    body: [
      element("p", "", nameOf(key)),
      open ? element("p", "empty", OPEN) : field("The link works for", select("seconds", LIFETIMES, 86400)),
      field("S3 endpoint", endpoint, "Where the link's users reach the S3 port. The server's --public-url sets it."),
    ],
    action: "Make the link",
    submit: async ({ seconds }) => {
      const request = { bucket, key, versionId, seconds: seconds && Number(seconds.value), endpoint: endpoint.value };
      const made = await api.post("api/v1/links", request);
      if (endpoint.value !== url) {
        localStorage.setItem(ENDPOINT, endpoint.value);
      }
      return made;
    },
  });
  if (link) {
    await tell("Share", [copyField("Link", "link", link.url), element("p", "quiet", terms(link))]);
  }
}

function terms({ expiresAt, accessKey }) {
  return expiresAt
    ? `Anyone who has it can download the object until ${timestamp(expiresAt)}. ` +
        `To revoke every link to this bucket sooner, delete the access key ${accessKey}.`
    : OPEN;
}
