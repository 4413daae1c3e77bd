// A bucket's lifecycle rules. A rule is S3's XML as `xml.read` gives it, so an edit keeps what the form does not show.

import { button, checkbox, field, input } from "./controls.js";
import { ask } from "./dialogs.js";
import { element, small } from "./dom.js";
import { bytes, count } from "./format.js";
import { nameOf, visible } from "./names.js";
import * as s3 from "./s3.js";
import * as xml from "./xml.js";

export async function lifecycleSettings(bucket, reload) {
  const rules = rulesOf(await s3.getSetting(bucket, "lifecycle"));
  const action = (label, name, open) => button(label, async () => (await open()) && reload(), { name });
  const item = (rule) =>
    element(
      "li",
      "",
      element("div", "", element("strong", "", nameOf(rule.ID)), rule.Status === "Enabled" ? "" : " (off)", ...describe(rule).map(small)),
      action("Edit", "edit", () => edit(bucket, rule)),
      action("Delete", "delete", () => confirmDeletion(bucket, rule)),
    );
  return [
    rules.length > 0 ? element("ul", "rules", ...rules.map(item)) : element("p", "empty", "No rules: objects stay until they are deleted."),
    element("div", "buttons", action("Add a rule", "add", () => edit(bucket, undefined))),
  ];
}

function rulesOf(text) {
  return text ? xml.children(xml.parse(text), "Rule").map(xml.read) : [];
}

/** Reads the rules again, so that another's change since the page was loaded is kept. */
async function update(bucket, change) {
  const text = await s3.getSetting(bucket, "lifecycle");
  if (text && xml.hasControls(text)) {
    throw new Error("a rule holds control characters, so only an S3 client can change these rules");
  }
  const rules = change(rulesOf(text));
  return s3.putSetting(bucket, "lifecycle", rules.length > 0 ? { LifecycleConfiguration: { Rule: rules } } : undefined);
}

function conditionsOf({ Filter, Prefix }) {
  return { Prefix, ...(Filter?.And || Filter || {}) };
}

function describe(rule) {
  const { Prefix, Tag = [], ObjectSizeGreaterThan: above, ObjectSizeLessThan: below } = conditionsOf(rule);
  const { Expiration: expiry, NoncurrentVersionExpiration: older, AbortIncompleteMultipartUpload: uploads } = rule;
  const days = (text) => count(Number(text), "day");
  const selection = [
    Prefix && `starting with ${visible(Prefix)}`,
    ...[Tag].flat().map(({ Key, Value }) => visible(`tagged ${Key}=${Value}`)),
    above && `above ${bytes(Number(above))}`,
    below && `below ${bytes(Number(below))}`,
  ].filter(Boolean);
  const spared = older?.NewerNoncurrentVersions ? `, but for the newest ${older.NewerNoncurrentVersions}` : "";
  return [
    selection.length > 0 ? `Objects ${selection.join(", ")}` : "Every object",
    expiry?.Days && `Delete after ${days(expiry.Days)}`,
    expiry?.Date && `Delete from ${expiry.Date.slice(0, 10)}`,
    expiry?.ExpiredObjectDeleteMarker === "true" && "Remove delete markers that hide nothing",
    older && `Delete older versions after ${days(older.NoncurrentDays)}${spared}`,
    uploads && `Abort unfinished uploads after ${days(uploads.DaysAfterInitiation)}`,
  ].filter(Boolean);
}

function edit(bucket, old) {
  return ask({
    title: old ? "Edit the rule" : "New lifecycle rule",
    body: fieldsOf(old ?? { Status: "Enabled" }),
    action: "Save",
    submit: (fields) =>
      update(bucket, (rules) => {
        const rule = ruleOf(fields, old ?? {});
        const isOld = (each) => each.ID === old?.ID;
        return rules.some(isOld) ? rules.map((each) => (isOld(each) ? rule : each)) : [...rules, rule];
      }),
  });
}

function fieldsOf(rule) {
  const { Expiration: expiry, NoncurrentVersionExpiration: older, AbortIncompleteMultipartUpload: uploads } = rule;
  const number = (name, value = "") => input(name, { type: "number", min: 1, value, placeholder: "never" });
  return [
    field("Name", input("name", { required: true, maxLength: 255, value: rule.ID ?? "" })),
    field("Keys that start with", input("prefix", { defaultValue: conditionsOf(rule).Prefix ?? "" }), "Empty for the whole bucket. The rule also applies to the objects that exist."),
    element(
      "div",
      "columns",
      expiry?.Date
        ? field("Delete objects from", input("date", { type: "date", value: expiry.Date.slice(0, 10) }))
        : field("Delete objects after", number("days", expiry?.Days), "days since they were written"),
      field("Delete older versions after", number("older", older?.NoncurrentDays), "days since they were replaced"),
      field("Abort unfinished uploads after", number("uploads", uploads?.DaysAfterInitiation), "days since they began"),
    ),
    checkbox("markers", "Remove delete markers that hide nothing", expiry?.ExpiredObjectDeleteMarker === "true", "A rule that deletes objects does this anyway."),
    checkbox("enabled", "The rule is on", rule.Status === "Enabled"),
  ];
}

function ruleOf({ name, prefix, days, date, older, uploads, markers, enabled }, old) {
  const conditions = conditionsOf(old);
  // A text field drops line breaks from its value, and that must not widen the rule.
  if (prefix.value !== prefix.defaultValue.replace(/[\r\n]/g, "")) {
    conditions.Prefix = prefix.value;
  }
  const given = (control, value) => (control?.value ? value : undefined);
  return {
    ID: name.value,
    Filter: Object.values(conditions).flat().filter(Boolean).length > 1 ? { And: conditions } : conditions,
    Status: enabled.checked ? "Enabled" : "Disabled",
    Expiration:
      given(days, { Days: days?.valueAsNumber }) ??
      given(date, { Date: `${date?.value}T00:00:00Z` }) ??
      (markers.checked ? { ExpiredObjectDeleteMarker: true } : undefined),
    NoncurrentVersionExpiration: given(older, { ...old.NoncurrentVersionExpiration, NoncurrentDays: older.valueAsNumber }),
    AbortIncompleteMultipartUpload: given(uploads, { DaysAfterInitiation: uploads.valueAsNumber }),
  };
}

function confirmDeletion(bucket, { ID }) {
  return ask({
    title: "Delete this rule?",
    body: [element("p", "", nameOf(ID))],
    action: "Delete",
    dangerous: true,
    submit: () => update(bucket, (rules) => rules.filter((rule) => rule.ID !== ID)),
  });
}
