/** Named threads, bounded pools, the batching of concurrent calls, and the exit of the JVM. */
package io.onefold.core.concurrent;
