package io.onefold.node.index;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.kv.TableKeyReader;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.node.ReferenceOrCopyRequest.HeldReference;
import io.onefold.core.rpc.Done;
import io.onefold.node.index.IndexTables.ReferenceRow;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Lists and looks up the references that a node holds. Stateless. */
public final class ReferenceReader {
  private ReferenceReader() {}

  public static List<HeldReference> listHeld(
      KeyValueView view, ReferenceOrCopyRequest.ListHeld request) {
    int limit = Math.min(request.limit(), ControlRequest.MAX_ITEMS);
    Map<Fingerprint, Optional<ExtentRecipe>> recipes = new HashMap<>();
    return IndexTables.REFERENCES.page(view, TableKey.EMPTY, request.from().key(), limit).stream()
        .map(row -> heldReference(view, UniqueName.read(row.key().reader()), row.value(), recipes))
        .toList();
  }

  public static List<ExtentReference> listReferences(
      KeyValueView view, ReferenceOrCopyRequest.ListReferences request) {
    int limit = Math.min(request.limit(), ControlRequest.MAX_ITEMS);
    return IndexTables.REFERENCES.page(view, TableKey.EMPTY, request.from().key(), limit).stream()
        .map(
            row -> new ExtentReference(UniqueName.read(row.key().reader()), row.value().position()))
        .toList();
  }

  public static List<HeldReference> listHeldOn(
      KeyValueView view, ReferenceOrCopyRequest.ListHeldOn request) {
    List<HeldReference> references = new ArrayList<>();
    Map<Fingerprint, Optional<ExtentRecipe>> recipes = new HashMap<>();
    for (Fingerprint extent : request.extents()) {
      long limit =
          Math.min(
              ControlRequest.MAX_ITEMS,
              request.mostForEach() == 0
                  ? Long.MAX_VALUE
                  : (long) references.size() + request.mostForEach());
      TableKey prefix = IndexTables.prefix(extent.prefix());
      try (Table<Done>.Rows rows =
          IndexTables.CLAIMANTS.scan(view, prefix, request.from().appendTo(prefix))) {
        while (references.size() < limit && rows.next()) {
          TableKeyReader key = rows.key().reader();
          key.fixed(Fingerprint.PREFIX_BYTES);
          UniqueName name = UniqueName.read(key);
          find(view, name, extent)
              .map(row -> heldReference(view, name, row, recipes))
              .filter(held -> held.length() > 0)
              .ifPresent(references::add);
        }
      }
    }
    return references;
  }

  public static List<UniqueName> findMissing(
      KeyValueView view, ReferenceOrCopyRequest.FindMissing request) {
    return request.claims().stream()
        .filter(held -> find(view, held.reference().name(), held.extent()).isEmpty())
        .map(held -> held.reference().name())
        .toList();
  }

  private static Optional<ReferenceRow> find(
      KeyValueView view, UniqueName name, Fingerprint extent) {
    return IndexTables.REFERENCES.get(view, name.key()).filter(row -> row.extent().equals(extent));
  }

  /** Describes a reference. The length is zero if a wrong count has removed the extent. */
  private static HeldReference heldReference(
      KeyValueView view,
      UniqueName name,
      ReferenceRow row,
      Map<Fingerprint, Optional<ExtentRecipe>> recipes) {
    Optional<ExtentRecipe> recipe =
        recipes.computeIfAbsent(
            row.extent(),
            extent ->
                IndexTables.EXTENTS.get(view, extent.key()).map(IndexTables.ExtentRow::recipe));
    return new HeldReference(
        new ExtentReference(name, row.position()),
        row.extent(),
        recipe.map(ExtentRecipe::length).orElse(0),
        recipe.flatMap(ExtentRecipe::fragment),
        recipe.flatMap(ExtentRecipe::patch));
  }
}
