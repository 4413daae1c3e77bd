package io.onefold.oracle.manifest;

import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.kv.TableKeyReader;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.ReferenceRelease;
import io.onefold.core.manifest.Replica;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.rpc.Done;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.session.ClusterRecordTable;
import java.util.ArrayList;
import java.util.List;

/**
 * Queues the references that each node must release. Each node has its own queue, so an offline
 * node does not block the others.
 */
final class ReleaseQueues {

  /** By node, then reference name. The value is true if a dedup move caused the release. */
  static final Table<Boolean> QUEUED = new Table<>('Q', Boolean.class);

  private ReleaseQueues() {}

  static void register(CatalogRuleRegistry rules) {
    rules.onChange(
        ManifestChange.Released.class,
        (tx, released) -> {
          released
              .references()
              .forEach(name -> QUEUED.delete(tx.entries(), name.appendTo(released.node().key())));
          return Done.DONE;
        });
    rules.onQuery(ManifestQuery.Releasing.class, (view, query) -> nodes(view));
    rules.onQuery(ManifestQuery.Releases.class, ReleaseQueues::head);
  }

  static void add(MutableView entries, Replica replica, boolean deduplicated) {
    QUEUED.put(entries, replica.reference().appendTo(replica.node().key()), deduplicated);
  }

  /** Builds a release. The queue records whether the freed bytes are credited to a dedup run. */
  static ReferenceRelease releaseOf(KeyValueView view, NodeId node, UniqueName reference) {
    return new ReferenceRelease(
        reference, QUEUED.get(view, reference.appendTo(node.key())).orElse(false));
  }

  private static List<NodeId> nodes(KeyValueView view) {
    List<NodeId> nodes = new ArrayList<>();
    TableKey from = TableKey.EMPTY;
    while (true) {
      List<Table.Row<Boolean>> first = QUEUED.page(view, TableKey.EMPTY, from, 1);
      if (first.isEmpty()) {
        return nodes;
      }
      NodeId node = NodeId.read(first.get(0).key().reader());
      nodes.add(node);
      from = node.key().fixed(0xFF, 1);
    }
  }

  private static List<ReferenceRelease> head(KeyValueView view, ManifestQuery.Releases query) {
    ClusterRecordTable.requireDeletesAllowed(view, query.incarnation());
    List<ReferenceRelease> releases = new ArrayList<>();
    for (Table.Row<Boolean> row :
        QUEUED.page(view, query.node().key(), TableKey.EMPTY, ControlRequest.MAX_ITEMS)) {
      TableKeyReader key = row.key().reader();
      key.fixed(Long.BYTES);
      releases.add(new ReferenceRelease(UniqueName.read(key), row.value()));
    }
    return releases;
  }
}
