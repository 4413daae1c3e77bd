package io.onefold.oracle.accesskey;

import io.onefold.core.catalog.AccessKeyChange;
import io.onefold.core.catalog.AccessKeyQuery;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.namespace.AccessKey;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import java.util.List;

/** Rules that create, delete and look up access keys. */
public final class AccessKeyRules {
  private static final int MAX_KEYS = 10_000;
  private static final int MAX_BUCKETS_FOR_A_KEY = 1000;

  /** By id. */
  private static final Table<AccessKey> KEYS = new Table<>('k', AccessKey.class);

  private AccessKeyRules() {}

  public static void register(CatalogRuleRegistry rules) {
    rules.onChange(
        AccessKeyChange.CreateKey.class, (tx, create) -> create(tx.entries(), create.key()));
    rules.onChange(
        AccessKeyChange.DeleteKey.class, (tx, delete) -> delete(tx.entries(), delete.id()));
    rules.onQuery(AccessKeyQuery.FindKey.class, (view, find) -> KEYS.get(view, row(find.id())));
    rules.onQuery(AccessKeyQuery.ListKeys.class, (view, list) -> withoutSecrets(view));
  }

  private static Done create(MutableView entries, AccessKey key) {
    if (key.buckets().isEmpty() || key.buckets().size() > MAX_BUCKETS_FOR_A_KEY) {
      throw new Refusal(
          RefusalReason.INVALID,
          "a key needs access to 1 to " + MAX_BUCKETS_FOR_A_KEY + " buckets");
    } else if (!key.buckets().keySet().stream().allMatch(Bucket::isValidName)) {
      throw new Refusal(
          RefusalReason.INVALID,
          "a bucket's name is 3 to 63 lower-case letters, digits, dots and hyphens");
    } else if (KEYS.get(entries, row(key.id())).isPresent()) {
      throw new Refusal(RefusalReason.CONFLICT, "the key " + key.id() + " exists");
    } else if (KEYS.all(entries).size() >= MAX_KEYS) {
      throw new Refusal(
          RefusalReason.CONFLICT, "there are " + MAX_KEYS + " keys; delete one first");
    }
    KEYS.put(entries, row(key.id()), key);
    return Done.DONE;
  }

  private static Done delete(MutableView entries, String id) {
    if (KEYS.get(entries, row(id)).isEmpty()) {
      throw new Refusal(RefusalReason.MISSING, "there is no key with that id");
    }
    KEYS.delete(entries, row(id));
    return Done.DONE;
  }

  private static List<AccessKey> withoutSecrets(KeyValueView view) {
    return KEYS.all(view).stream()
        .map(Table.Row::value)
        .map(key -> new AccessKey(key.id(), "", key.createdMillis(), key.buckets()))
        .toList();
  }

  private static TableKey row(String id) {
    return TableKey.EMPTY.text(id);
  }
}
