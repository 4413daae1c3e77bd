package io.onefold.oracle.key;

import io.onefold.core.call.Done;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.KeyChange;
import io.onefold.core.catalog.KeyQuery;
import io.onefold.core.namespace.AccessKey;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.table.Editable;
import io.onefold.core.table.Key;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.oracle.state.Rules;
import java.util.List;

/** The table of access keys. */
public final class AccessKeys {
  private static final int MAX_KEYS = 10_000;
  private static final int MAX_BUCKETS_FOR_A_KEY = 1000;

  /** By id. */
  private static final Table<AccessKey> KEYS = new Table<>('k', AccessKey.class);

  private AccessKeys() {}

  public static void register(Rules rules) {
    rules.onChange(KeyChange.CreateKey.class, (tx, create) -> create(tx.entries(), create.key()));
    rules.onChange(KeyChange.DeleteKey.class, (tx, delete) -> delete(tx.entries(), delete.id()));
    rules.onQuery(KeyQuery.FindKey.class, (view, find) -> KEYS.get(view, row(find.id())));
    rules.onQuery(KeyQuery.ListKeys.class, (view, list) -> withoutSecrets(view));
  }

  private static Done create(Editable entries, AccessKey key) {
    if (key.buckets().isEmpty() || key.buckets().size() > MAX_BUCKETS_FOR_A_KEY) {
      throw new Refusal(
          Reason.INVALID, "a key needs access to 1 to " + MAX_BUCKETS_FOR_A_KEY + " buckets");
    } else if (!key.buckets().keySet().stream().allMatch(Bucket::isValidName)) {
      throw new Refusal(
          Reason.INVALID,
          "a bucket's name is 3 to 63 lower-case letters, digits, dots and hyphens");
    } else if (KEYS.get(entries, row(key.id())).isPresent()) {
      throw new Refusal(Reason.CONFLICT, "the key " + key.id() + " exists");
    } else if (KEYS.all(entries).size() >= MAX_KEYS) {
      throw new Refusal(Reason.CONFLICT, "there are " + MAX_KEYS + " keys; delete one first");
    }
    KEYS.put(entries, row(key.id()), key);
    return Done.DONE;
  }

  private static Done delete(Editable entries, String id) {
    if (KEYS.get(entries, row(id)).isEmpty()) {
      throw new Refusal(Reason.MISSING, "there is no key with that id");
    }
    KEYS.delete(entries, row(id));
    return Done.DONE;
  }

  private static List<AccessKey> withoutSecrets(View view) {
    return KEYS.all(view).stream()
        .map(Table.Row::value)
        .map(key -> new AccessKey(key.id(), "", key.createdMillis(), key.buckets()))
        .toList();
  }

  private static Key row(String id) {
    return Key.EMPTY.text(id);
  }
}
