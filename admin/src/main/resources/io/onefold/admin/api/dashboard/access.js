// Who may use a bucket: its public access, its ACL and its access policy.

import * as api from "./api.js";
import { checkbox, control, field, form, select } from "./controls.js";
import { element, setText } from "./dom.js";

/** The statement that the checkbox adds to the policy and takes out of it. */
const PUBLIC_READ = "PublicRead";
const SWITCHES = ["blockPublicAcls", "ignorePublicAcls", "blockPublicPolicy", "restrictPublicBuckets"];
const ACLS = {
  private: "Private",
  "authenticated-read": "Every access key may list",
  "public-read": "Anyone may list",
  "public-read-write": "Anyone may list, write and delete",
};

export async function accessSettings(bucket) {
  const path = `api/v1/buckets/${bucket}/access`;
  let saved = await api.get(path);
  const verdict = control("p", { id: "access-verdict" });
  const policy = control("textarea", { name: "policy", rows: 12, spellcheck: false, placeholder: "None", value: saved.policy ?? "" });
  const made = form({
    body: [
      element(
        "div",
        "columns",
        element(
          "div",
          "form",
          verdict,
          checkbox("readable", "Anyone may download objects", false, "It adds a statement to the policy. Listing still needs a key."),
          checkbox("block", "Block public access", false, "No policy or ACL can then open the bucket."),
          field("ACL", select("acl", ACLS, saved.acl)),
        ),
        field("Access policy", policy, "In S3's JSON. A Deny binds the console too, but never keeps you from this form."),
      ),
    ],
    action: "Save",
    submit: async (fields, report) => {
      saved = await api.put(path, changes(fields, saved));
      showSaved();
      report("Saved.");
    },
  });
  const { readable, block } = made.elements;

  const showSaved = () => {
    const on = SWITCHES.filter((name) => saved.publicAccessBlock[name]).length;
    block.checked = on === SWITCHES.length;
    block.indeterminate = on > 0 && !block.checked;
    verdict.className = `outcome ${saved.public ? "warn" : "good"}`;
    setText(verdict, saved.public ? "This bucket is public." : "This bucket is not public.");
  };
  const showPolicy = () => {
    const statements = statementsOf(policy.value);
    readable.disabled = !statements;
    readable.checked = Boolean(statements?.some((statement) => statement?.Sid === PUBLIC_READ));
  };
  policy.addEventListener("input", showPolicy);
  readable.addEventListener("change", () => (policy.value = withPublicRead(policy.value, bucket, readable.checked)));
  showSaved();
  showPolicy();
  return [made];
}

/** Only what the user changed, so that a block with some of its switches on stays as it is. */
function changes({ acl, block, policy }, saved) {
  const blockChanged = !block.indeterminate && SWITCHES.some((name) => saved.publicAccessBlock[name] !== block.checked);
  return {
    acl: acl.value === saved.acl ? undefined : acl.value,
    publicAccessBlock: blockChanged ? Object.fromEntries(SWITCHES.map((name) => [name, block.checked])) : undefined,
    policy: policy.value.trim() === (saved.policy ?? "").trim() ? undefined : policy.value.trim(),
  };
}

/** Undefined while the text is not a JSON object. */
function statementsOf(text) {
  try {
    return [JSON.parse(text.trim() || "{}").Statement ?? []].flat();
  } catch {
    return undefined;
  }
}

function withPublicRead(text, bucket, wanted) {
  const grant = { Sid: PUBLIC_READ, Effect: "Allow", Principal: "*", Action: "s3:GetObject", Resource: `arn:aws:s3:::${bucket}/*` };
  const Statement = [...statementsOf(text).filter((statement) => statement?.Sid !== PUBLIC_READ), ...(wanted ? [grant] : [])];
  const policy = text.trim() ? JSON.parse(text) : { Version: "2012-10-17" };
  return Statement.length > 0 ? JSON.stringify({ ...policy, Statement }, null, 2) : "";
}
