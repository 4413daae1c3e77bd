/**
 * Rebuilds a lost index. Offline, {@link io.onefold.node.rebuild.IndexBuilder} restores the blocks
 * and extents from the packs. Once the node runs, {@link io.onefold.node.rebuild.ReferenceRestorer}
 * restores the references from the catalog.
 */
package io.onefold.node.rebuild;
