/**
 * Sorted keys and values, as the catalog and the nodes' indexes see them: typed tables over a small
 * interface, so that LevelDB, a pending batch or a test's faulty disk can stand behind it.
 */
package io.onefold.core.kv;
