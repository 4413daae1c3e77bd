package io.onefold.cluster.wire;

import io.onefold.core.concurrent.Threads;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Closes sockets whose deadlines have passed. A socket's own timeout covers neither a stalled write
 * nor a peer that sends very slowly. Thread-safe.
 */
final class SocketWatchdog implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(SocketWatchdog.class);
  private static final long CHECK_INTERVAL_MILLIS = 50;

  /** A socket with a deadline. Closing it ends any call that is blocked on it. */
  final class Watch implements AutoCloseable {
    private final Socket socket;
    private volatile long deadlineNanos;
    private volatile @Nullable Thread user;

    private Watch(Socket socket, long deadlineNanos) {
      this.socket = socket;
      this.deadlineNanos = deadlineNanos;
    }

    /**
     * Sets the deadline, by {@link System#nanoTime}. An interrupt of {@code user} also closes the
     * socket.
     */
    void setDeadline(long deadlineNanos, @Nullable Thread user) {
      this.deadlineNanos = deadlineNanos;
      this.user = user;
    }

    void setTimeout(Duration timeout) {
      setDeadline(System.nanoTime() + timeout.toNanos(), null);
    }

    boolean isClosed() {
      return socket.isClosed();
    }

    private boolean isExpired(long nowNanos) {
      Thread thread = user;
      return nowNanos - deadlineNanos >= 0 || (thread != null && thread.isInterrupted());
    }

    @Override
    public void close() {
      watches.remove(this);
      try {
        socket.close();
      } catch (IOException e) {
        LOG.debug("cannot close {}", socket, e);
      }
    }
  }

  private final Set<Watch> watches = ConcurrentHashMap.newKeySet();
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(Threads.named("wire-watchdog"));
  private final Future<?> checkTask =
      timer.scheduleWithFixedDelay(
          this::closeOverdue, CHECK_INTERVAL_MILLIS, CHECK_INTERVAL_MILLIS, TimeUnit.MILLISECONDS);

  /** The socket must be a plain one: closing a TLS socket waits for its writer. */
  Watch watch(Socket socket, long deadlineNanos) {
    Watch watch = new Watch(socket, deadlineNanos);
    watches.add(watch);
    if (checkTask.isCancelled()) {
      watch.close();
    }
    return watch;
  }

  private void closeOverdue() {
    long now = System.nanoTime();
    watches.stream().filter(watch -> watch.isExpired(now)).forEach(Watch::close);
  }

  /** Closes every socket, and each that is watched from now on. */
  @Override
  public void close() {
    checkTask.cancel(false);
    timer.shutdown();
    watches.forEach(Watch::close);
  }
}
