package io.onefold.node.index;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.call.Done;
import io.onefold.core.manifest.Name;
import io.onefold.core.manifest.Reference;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.ReferenceRequest;
import io.onefold.core.node.ReferenceRequest.Claim;
import io.onefold.core.table.Key;
import io.onefold.core.table.KeyReader;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.node.index.Index.ReferenceRow;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Reads a node's references. */
public final class Claims {
  private Claims() {}

  public static List<Claim> list(View view, ReferenceRequest.ListClaims request) {
    int limit = Math.min(request.limit(), ControlRequest.MAX_ITEMS);
    Map<Fingerprint, Integer> lengths = new HashMap<>();
    return Index.REFERENCES.page(view, Key.EMPTY, request.from().key(), limit).stream()
        .map(row -> claim(view, Name.read(row.key().reader()), row.value(), lengths))
        .toList();
  }

  public static List<Reference> references(View view, ReferenceRequest.ListReferences request) {
    int limit = Math.min(request.limit(), ControlRequest.MAX_ITEMS);
    return Index.REFERENCES.page(view, Key.EMPTY, request.from().key(), limit).stream()
        .map(row -> new Reference(Name.read(row.key().reader()), row.value().position()))
        .toList();
  }

  public static List<Claim> on(View view, ReferenceRequest.ClaimsOn request) {
    List<Claim> claims = new ArrayList<>();
    Map<Fingerprint, Integer> lengths = new HashMap<>();
    for (Fingerprint extent : request.extents()) {
      Key prefix = Index.prefix(extent.prefix());
      try (Table<Done>.Rows rows =
          Index.CLAIMANTS.scan(view, prefix, request.from().appendTo(prefix))) {
        while (claims.size() < ControlRequest.MAX_ITEMS && rows.next()) {
          KeyReader key = rows.key().reader();
          key.fixed(Fingerprint.PREFIX_BYTES);
          Name name = Name.read(key);
          find(view, name, extent)
              .map(row -> claim(view, name, row, lengths))
              .filter(claim -> claim.length() > 0)
              .ifPresent(claims::add);
        }
      }
    }
    return claims;
  }

  public static List<Name> lacking(View view, ReferenceRequest.Lacking request) {
    return request.claims().stream()
        .filter(claim -> find(view, claim.reference().name(), claim.extent()).isEmpty())
        .map(claim -> claim.reference().name())
        .toList();
  }

  private static Optional<ReferenceRow> find(View view, Name name, Fingerprint extent) {
    return Index.REFERENCES.get(view, name.key()).filter(row -> row.extent().equals(extent));
  }

  /** Its length is zero if a wrong count has removed the extent. */
  private static Claim claim(
      View view, Name name, ReferenceRow row, Map<Fingerprint, Integer> lengths) {
    int length =
        lengths.computeIfAbsent(
            row.extent(),
            extent -> Index.EXTENTS.get(view, extent.key()).map(Index.ExtentRow::length).orElse(0));
    return new Claim(new Reference(name, row.position()), row.extent(), length);
  }
}
