// A bucket's quota, and how much of it is used.

import * as api from "./api.js";
import { control, field, form, input, select } from "./controls.js";
import { element, setText } from "./dom.js";
import { bytes, count, percent } from "./format.js";

const UNITS = { 1: "bytes", [2 ** 20]: "MiB", [2 ** 30]: "GiB", [2 ** 40]: "TiB" };

export async function quotaSettings(bucket) {
  const path = `api/v1/buckets/${bucket}/quota`;
  const space = await api.get(path);
  const use = element("p", "");
  const bar = control("progress", { ariaLabel: "Use of the quota" });
  const show = ({ objects, logicalBytes, uploadBytes, quotaBytes }) => {
    const used = logicalBytes + uploadBytes;
    Object.assign(bar, { hidden: quotaBytes === 0, max: Math.max(1, quotaBytes), value: used });
    setText(use, `${bytes(used)} in ${count(objects, "object")}${quotaBytes > 0 ? `: ${percent(used, quotaBytes)} of the quota` : ""}.`);
  };
  show(space);

  const unit = unitOf(space.quotaBytes);
  const amount = input("amount", { type: "number", min: 0, step: "any", placeholder: "No limit", value: space.quotaBytes / unit || "" });
  const units = Object.assign(select("unit", UNITS, unit), { ariaLabel: "Unit" });
  return [
    form({
      body: [use, bar, field("Limit", element("span", "inline", amount, units), "Before deduplication. Every version and unfinished upload counts.")],
      action: "Save",
      submit: async (_, report) => {
        show(await api.put(path, { quotaBytes: Math.ceil(amount.value * units.value) }));
        report("Saved.");
      },
    }),
  ];
}

/** The largest unit in which a quota is a whole number. */
function unitOf(quotaBytes) {
  return quotaBytes === 0 ? 2 ** 30 : Object.keys(UNITS).map(Number).findLast((unit) => quotaBytes % unit === 0);
}
