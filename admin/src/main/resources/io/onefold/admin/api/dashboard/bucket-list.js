// The page of all buckets.

import * as api from "./api.js";
import { nameCell, sizeCell } from "./buckets.js";
import { button, checkbox, control, field, fill, heading, input } from "./controls.js";
import { ask } from "./dialogs.js";
import { element, table } from "./dom.js";
import { count, timestamp } from "./format.js";
import { folderRoute, settingsRoute } from "./routes.js";
import { arrowKeysChooseRow } from "./row-focus.js";
import * as s3 from "./s3.js";

const MAX_SHOWN = 200;
const NAME_RULE = "3 to 63 lower-case letters, digits, dots and hyphens.";

const COLUMNS = [
  { title: "Name", cell: nameCell },
  { title: "Objects", number: true, cell: (bucket) => [count(bucket.objects)] },
  { title: "Size", number: true, cell: sizeCell },
  { title: "Made", cell: (bucket) => [timestamp(bucket.createdAt)] },
  { title: element("span", "unseen", "Settings"), number: true, cell: ({ name }) => [settingsLink(name)] },
];

export function bucketListPage() {
  const list = control("div", { id: "bucket-list" }, element("p", "quiet", "Loading."));
  const filter = input("filter", { type: "search", placeholder: "Find a bucket", ariaLabel: "Find a bucket" });
  let buckets = [];
  const matching = () => listOf(buckets, filter.value.trim().toLowerCase());
  filter.addEventListener("input", () => list.replaceChildren(...matching()));
  fill(list, async () => {
    buckets = await api.get("api/v1/buckets");
    return matching();
  });
  const create = button("New bucket", makeBucket, { name: "new-bucket", className: "primary" });
  return [element("section", "panel", element("header", "", heading("Buckets"), element("div", "buttons", filter, create)), list)];
}

function settingsLink(bucket) {
  return control("a", { href: settingsRoute(bucket), className: "quiet", ariaLabel: `Settings of ${bucket}` }, "Settings");
}

function listOf(buckets, wanted) {
  const found = buckets.filter((bucket) => bucket.name.includes(wanted));
  if (found.length === 0) {
    return [element("p", "empty", buckets.length > 0 ? "No bucket has such a name." : "No buckets yet.")];
  }
  const made = table(COLUMNS, found.slice(0, MAX_SHOWN));
  made.className = "bucket-list";
  arrowKeysChooseRow(made);
  const rest = found.length - MAX_SHOWN;
  return [made, element("p", "quiet", rest > 0 ? `And ${count(rest)} more. Type a part of a name to find one.` : "")];
}

function makeBucket() {
  ask({
    title: "New bucket",
    body: [
      field("Name", input("name", { required: true, pattern: "[a-z0-9.\\-]{3,63}", title: NAME_RULE }), NAME_RULE),
      checkbox("versioned", "Keep versions", false, "What is replaced or deleted can be restored."),
    ],
    action: "Make the bucket",
    submit: async ({ name: { value: name }, versioned }) => {
      // S3 answers a repeated creation with success.
      if ((await api.get("api/v1/buckets")).some((bucket) => bucket.name === name)) {
        throw new Error(`the bucket ${name} exists already`);
      }
      await s3.send("PUT", name);
      if (versioned.checked) {
        await s3.putVersioning(name, "Enabled");
      }
      location.hash = folderRoute(name);
    },
  });
}
