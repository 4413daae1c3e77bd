// The console's addresses. They are in the fragment, so no name reaches a proxy's log.

export const BUCKETS = "#/buckets";

export function folderRoute(bucket, prefix = "", versions = false) {
  const query = new URLSearchParams({ ...(prefix && { prefix }), ...(versions && { versions: "all" }) }).toString();
  return `${BUCKETS}/${bucket}${query && `?${query}`}`;
}

export function settingsRoute(bucket) {
  return `${BUCKETS}/${bucket}/settings`;
}

/** Returns {page, bucket, prefix, versions}. Any address that it does not know is the overview. */
export function currentRoute() {
  const [, bucket, settings, query] = /^#\/buckets\/([a-z0-9.-]+)(\/settings)?(?:\?(.*))?$/.exec(location.hash) ?? [];
  if (!bucket) {
    return { page: { [BUCKETS]: "buckets", "#/keys": "keys" }[location.hash] ?? "overview" };
  }
  const parameters = new URLSearchParams(query);
  const prefix = parameters.get("prefix") ?? "";
  return { page: settings ? "settings" : "folder", bucket, prefix, versions: parameters.has("versions") };
}
