package io.onefold.disk;

import com.sun.management.OperatingSystemMXBean;
import java.lang.management.ManagementFactory;

/**
 * How much native memory LevelDB may use. It follows the memory of the machine or container,
 * because a look-up that misses LevelDB's cache takes several times as long, even if the page cache
 * has the table. A cache takes only the memory that it has filled.
 */
public final class LevelDbMemoryLimits {
  private static final long MIN_CATALOG_BYTES = 64 << 20;
  private static final long MIN_BYTES_OF_ALL_NODES = 256 << 20;
  private static final long MIN_BYTES = 1 << 20;
  private static final long MAX_BYTES = 1 << 30;
  private static final int CATALOG_DIVISOR = 64;
  private static final int NODES_DIVISOR = 32;

  private LevelDbMemoryLimits() {}

  public static int ofCatalog() {
    return bounded(Math.max(MIN_CATALOG_BYTES, machineBytes() / CATALOG_DIVISOR));
  }

  /** For each of a process's nodes, which share one amount. */
  public static int ofNode(int nodes) {
    return bounded(
        Math.max(MIN_BYTES_OF_ALL_NODES, machineBytes() / NODES_DIVISOR) / Math.max(1, nodes));
  }

  private static int bounded(long bytes) {
    return (int) Math.max(MIN_BYTES, Math.min(MAX_BYTES, bytes));
  }

  private static long machineBytes() {
    return ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize();
  }
}
