package io.onefold.server;

import java.util.ArrayDeque;
import java.util.Deque;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Closes started components in reverse order. A failure to close one is logged, and the rest are
 * still closed. Thread-safe.
 */
final class CloseStack implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(CloseStack.class);

  private final Deque<AutoCloseable> components = new ArrayDeque<>();

  synchronized <T extends AutoCloseable> T add(T component) {
    components.push(component);
    return component;
  }

  void onClose(Runnable step) {
    AutoCloseable component = step::run;
    add(component);
  }

  @Override
  public synchronized void close() {
    while (!components.isEmpty()) {
      try {
        components.pop().close();
      } catch (Exception e) {
        LOG.warn("a component failed to close", e);
      }
    }
  }
}
