package io.onefold.oracle.manifest;

import io.onefold.core.call.Done;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.manifest.Name;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Release;
import io.onefold.core.manifest.Replica;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.table.Editable;
import io.onefold.core.table.Key;
import io.onefold.core.table.KeyReader;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.oracle.session.Epochs;
import io.onefold.oracle.state.Rules;
import java.util.ArrayList;
import java.util.List;

/**
 * For each node, the references that it is yet to release. A node that is away holds no other up.
 */
final class ReleaseQueues {

  /** By node, then name: whether a run's move left the reference behind. */
  static final Table<Boolean> QUEUED = new Table<>('Q', Boolean.class);

  private ReleaseQueues() {}

  static void register(Rules rules) {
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

  static void add(Editable entries, Replica replica, boolean deduplicated) {
    QUEUED.put(entries, replica.reference().appendTo(replica.node().key()), deduplicated);
  }

  /** The queue knows whether a run is to be credited with what the release frees. */
  static Release releaseOf(View view, NodeId node, Name reference) {
    return new Release(reference, QUEUED.get(view, reference.appendTo(node.key())).orElse(false));
  }

  private static List<NodeId> nodes(View view) {
    List<NodeId> nodes = new ArrayList<>();
    Key from = Key.EMPTY;
    while (true) {
      List<Table.Row<Boolean>> first = QUEUED.page(view, Key.EMPTY, from, 1);
      if (first.isEmpty()) {
        return nodes;
      }
      NodeId node = NodeId.read(first.get(0).key().reader());
      nodes.add(node);
      from = node.key().fixed(0xFF, 1);
    }
  }

  private static List<Release> head(View view, ManifestQuery.Releases query) {
    Epochs.requireAuthority(view, query.incarnation());
    List<Release> releases = new ArrayList<>();
    for (Table.Row<Boolean> row :
        QUEUED.page(view, query.node().key(), Key.EMPTY, ControlRequest.MAX_ITEMS)) {
      KeyReader key = row.key().reader();
      key.fixed(Long.BYTES);
      releases.add(new Release(Name.read(key), row.value()));
    }
    return releases;
  }
}
