package io.onefold.oracle.encryption;

import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.DataKeyChange;
import io.onefold.core.catalog.DataKeyQuery;
import io.onefold.core.encryption.WrappedKey;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.bucket.BucketTableAndRules;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.rules.Transaction;

/**
 * Rules that keep the wrapped data key, and set a bucket's default encryption. No rule removes the
 * key.
 */
public final class EncryptionRules {
  /** One row. */
  private static final Table<WrappedKey> DATA_KEY = new Table<>('w', WrappedKey.class);

  private EncryptionRules() {}

  public static void register(CatalogRuleRegistry rules) {
    rules.onChange(DataKeyChange.CreateDataKey.class, EncryptionRules::create);
    rules.onChange(DataKeyChange.RewrapDataKey.class, EncryptionRules::rewrap);
    rules.onQuery(
        DataKeyQuery.FindDataKey.class, (view, find) -> DATA_KEY.get(view, TableKey.EMPTY));
    rules.onChange(
        BucketChange.SetEncryption.class,
        (tx, set) ->
            BucketTableAndRules.store(
                tx,
                BucketTableAndRules.require(tx.entries(), set.bucket())
                    .withEncryption(set.byDefault())));
  }

  private static WrappedKey create(Transaction tx, DataKeyChange.CreateDataKey create) {
    return DATA_KEY
        .get(tx.entries(), TableKey.EMPTY)
        .orElseGet(() -> store(tx, create.id(), 1, create.ciphertext()));
  }

  private static WrappedKey rewrap(Transaction tx, DataKeyChange.RewrapDataKey rewrap) {
    if (DATA_KEY
        .get(tx.entries(), TableKey.EMPTY)
        .filter(old -> old.id().equals(rewrap.id()) && old.generation() + 1 == rewrap.generation())
        .isEmpty()) {
      throw new Refusal(
          RefusalReason.CONFLICT, "the master key was changed meanwhile; this change was not made");
    }
    return store(tx, rewrap.id(), rewrap.generation(), rewrap.ciphertext());
  }

  private static WrappedKey store(Transaction tx, String id, long generation, String ciphertext) {
    WrappedKey key = new WrappedKey(id, generation, ciphertext, tx.nowMillis());
    DATA_KEY.put(tx.entries(), TableKey.EMPTY, key);
    return key;
  }
}
