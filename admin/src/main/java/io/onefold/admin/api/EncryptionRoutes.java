package io.onefold.admin.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.admin.json.EncryptionJson;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.catalog.DataKeyChange;
import io.onefold.core.catalog.DataKeyQuery;
import io.onefold.core.encryption.DataKey;
import io.onefold.core.encryption.DataKeyHolder;
import io.onefold.core.encryption.WrappedKey;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.IOException;
import java.security.MessageDigest;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Routes that show the wrapped data key, and replace its wrapping. The caller does the wrapping, so
 * no master key crosses the network. Thread-safe; failures are thrown as {@link Refusal}.
 */
final class EncryptionRoutes {
  private final Catalog catalog;
  private final DataKeyHolder keys;

  EncryptionRoutes(Catalog catalog, DataKeyHolder keys) {
    this.catalog = catalog;
    this.keys = keys;
  }

  List<AdminRoute> routes() {
    return List.of(
        AdminRoute.api("GET", "/encryption", request -> reply(find())),
        AdminRoute.api("PUT", "/encryption/key", this::rewrap));
  }

  private Optional<WrappedKey> find() {
    DataKeyQuery.FindDataKey query = new DataKeyQuery.FindDataKey();
    return catalog
        .query(new ClusterQuery.State())
        .filter(cluster -> cluster.format() >= query.formatNeeded())
        .flatMap(cluster -> catalog.query(query));
  }

  private AdminReply rewrap(AdminRequest request) throws IOException {
    JsonRequestBody body = request.body("generation", "ciphertext", "proof");
    Supplier<Refusal> incomplete =
        () -> new Refusal(RefusalReason.INVALID, "give 'generation', 'ciphertext' and 'proof'");
    long generation = body.count("generation").orElseThrow(incomplete);
    String ciphertext = body.text("ciphertext").orElseThrow(incomplete);
    String proof = body.text("proof").orElseThrow(incomplete);
    DataKey key =
        keys.find()
            .orElseThrow(
                () ->
                    new Refusal(
                        RefusalReason.CONFLICT,
                        "this process does not hold the data key; ask one that was started with "
                            + DataKeyHolder.VARIABLE));
    if (!MessageDigest.isEqual(
        proof.getBytes(UTF_8), key.proofOfWrapping(generation, ciphertext).getBytes(UTF_8))) {
      throw new Refusal(
          RefusalReason.INVALID,
          "'proof' was not made with the data key; use 'onefold encryption change-key'");
    }
    return reply(
        Optional.of(
            catalog.change(new DataKeyChange.RewrapDataKey(key.id(), generation, ciphertext))));
  }

  private AdminReply reply(Optional<WrappedKey> stored) {
    return AdminReply.ok(EncryptionJson.of(keys.find().isPresent(), stored));
  }
}
