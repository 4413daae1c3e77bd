// The page of a bucket's settings. Each panel loads and saves by itself, so one that fails leaves the others.

import { accessSettings } from "./access.js";
import * as api from "./api.js";
import { button, checkbox, control, field, fill, form, heading, link, select } from "./controls.js";
import { ask } from "./dialogs.js";
import { element } from "./dom.js";
import { lifecycleSettings } from "./lifecycle.js";
import { quotaSettings } from "./quota.js";
import { BUCKETS, folderRoute } from "./routes.js";
import * as s3 from "./s3.js";

const CHUNKING = {
  cdc: "By content (cdc)",
  fixed: "4 KiB, for disk images (fixed)",
  whole: "1 MiB (whole)",
  none: "No deduplication (none)",
};

/** `load(bucket, reload)` resolves with the panel's content. */
const PANELS = [
  { id: "access", title: "Access", load: accessSettings },
  { id: "storage", title: "Storage policy", load: storagePolicy },
  { id: "versioning", title: "Versioning", load: versioning },
  { id: "quota", title: "Quota", load: quotaSettings },
  { id: "encryption", title: "Encryption", load: encryption },
  { id: "lifecycle", title: "Lifecycle", load: lifecycleSettings },
];

export function settingsPage({ bucket }) {
  const title = heading(link(BUCKETS, "Buckets"), " / ", link(folderRoute(bucket), bucket), " / Settings");
  const remove = button("Delete the bucket", () => confirmDeletion(bucket), { name: "delete-bucket" });
  const panels = PANELS.map((panel) => panelOf(bucket, panel));
  return [element("section", "panel", element("header", "", title, remove)), element("div", "settings", ...panels)];
}

function panelOf(bucket, { id, title, load }) {
  const name = control("h3", { tabIndex: -1 }, title);
  const content = element("div", "form", element("p", "quiet", "Loading."));
  const show = () => fill(content, () => load(bucket, () => show().then(() => name.focus())));
  show();
  return control("section", { id: `${id}-settings`, className: "panel", ariaLabel: title }, name, content);
}

async function storagePolicy(bucket) {
  const path = `api/v1/buckets/${bucket}/policy`;
  const policy = await api.get(path);
  return [
    form({
      body: [
        field("Chunking", select("chunking", CHUNKING, policy.chunking)),
        field("Compression", select("compression", { zstd: "zstd", none: "None" }, policy.compression)),
        field("Deduplicate with", select("scope", { cluster: "The whole cluster", bucket: "This bucket only" }, policy.scope)),
        checkbox("deltas", "Store near copies as patches", policy.deltas, "It saves space, and makes their reads slower."),
        checkbox("inline", "Let uploads skip known data", policy.inline, "A writer can then tell by timing what is stored."),
        checkbox("apply", "Also apply it to the objects that exist", false, "A job writes them again."),
      ],
      action: "Save",
      submit: async ({ chunking, compression, scope, deltas, inline, apply }, report) => {
        await api.put(path, {
          chunking: chunking.value,
          compression: compression.value,
          scope: scope.value,
          deltas: deltas.checked,
          inline: inline.checked,
        });
        if (apply.checked) {
          await api.post(`${path}/apply`, {});
        }
        report(apply.checked ? "Saved. The overview shows the job." : "Saved, for new data.");
      },
    }),
  ];
}

async function versioning(bucket) {
  const status = await s3.getVersioning(bucket);
  const hint = "What is replaced or deleted can be restored. Turning it off keeps the versions that exist.";
  let everEnabled = Boolean(status);
  return [
    form({
      body: [checkbox("versioned", "Keep versions", status === "Enabled", hint)],
      action: "Save",
      submit: async ({ versioned }, report) => {
        if (versioned.checked || everEnabled) {
          await s3.putVersioning(bucket, versioned.checked ? "Enabled" : "Suspended");
          everEnabled = true;
        }
        report("Saved.");
      },
    }),
  ];
}

async function encryption(bucket) {
  const enabled = (await s3.getSetting(bucket, "encryption")) !== undefined;
  const hint = "With SSE-S3, under the server's ONEFOLD_ENCRYPTION_KEY. The objects that exist stay as they are.";
  const rule = { ServerSideEncryptionConfiguration: { Rule: { ApplyServerSideEncryptionByDefault: { SSEAlgorithm: "AES256" } } } };
  return [
    form({
      body: [checkbox("encrypted", "Encrypt new objects", enabled, hint)],
      action: "Save",
      submit: async ({ encrypted }, report) => {
        await s3.putSetting(bucket, "encryption", encrypted.checked ? rule : undefined);
        report("Saved.");
      },
    }),
  ];
}

function confirmDeletion(bucket) {
  ask({
    title: `Delete the bucket ${bucket}?`,
    body: [element("p", "", "It must be empty, also of versions and delete markers. Its settings go with it.")],
    action: "Delete",
    dangerous: true,
    submit: async () => {
      await s3.send("DELETE", bucket);
      location.hash = BUCKETS;
    },
  });
}
