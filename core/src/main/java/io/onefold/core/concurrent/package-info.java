/** Named threads, bounded pools, and the wait that lets a group commit grow. */
package io.onefold.core.concurrent;
