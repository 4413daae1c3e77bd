package io.onefold.systemtest.crash;

import io.onefold.core.node.MaintenanceRequest;
import io.onefold.core.rpc.Refusal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;

/** A program that stores, releases and compacts on one node from several threads. */
final class NodeWorkload {
  private static final int THREADS = 3;
  private static final int REFERENCES_PER_THREAD = 16;

  private final Path folder;
  private final AtomicLong serials;

  /** Held for writing while the node is restarted. */
  private final ReadWriteLock restart = new ReentrantReadWriteLock();

  private SmallNode node;

  private NodeWorkload(Path folder, long firstSerial) {
    this.folder = folder;
    serials = new AtomicLong(firstSerial);
    node = CrashWorkload.open(() -> new SmallNode(folder));
  }

  /** The arguments are the folder, a seed, and the first serial that has not been used. */
  public static void main(String[] arguments) {
    NodeWorkload workload = new NodeWorkload(Path.of(arguments[0]), Long.parseLong(arguments[2]));
    SplittableRandom seeds = new SplittableRandom(Long.parseLong(arguments[1]));
    List<Long> found = workload.node.serials();
    found.forEach(serial -> CrashWorkload.report("found", serial));
    for (int thread = 0; thread < THREADS; thread++) {
      List<Long> own = new ArrayList<>();
      for (int i = thread; i < found.size(); i += THREADS) {
        own.add(found.get(i));
      }
      SplittableRandom random = seeds.split();
      CrashWorkload.repeat(() -> workload.stepOrRestart(own, random));
    }
  }

  private void stepOrRestart(List<Long> own, SplittableRandom random) {
    restart.readLock().lock();
    try {
      step(own, random);
      return;
    } catch (Refusal refusal) {
      CrashWorkload.failed(refusal);
    } finally {
      restart.readLock().unlock();
    }
    restart.writeLock().lock();
    try {
      if (node.storage().report(false).fault().isPresent()) {
        node.close();
        node = new SmallNode(folder);
      }
    } finally {
      restart.writeLock().unlock();
    }
  }

  private void step(List<Long> own, SplittableRandom random) {
    if (random.nextInt(40) == 0) {
      node.storage().handle(new MaintenanceRequest.Compact(random.nextInt(3) == 0, 0));
    } else if (random.nextInt(2 * REFERENCES_PER_THREAD) < own.size()) {
      long serial = own.remove(random.nextInt(own.size()));
      CrashWorkload.report("releasing", serial);
      node.release(serial);
      CrashWorkload.report("released", serial);
    } else {
      long serial = serials.getAndIncrement();
      CrashWorkload.report("storing", serial);
      node.store(serial);
      CrashWorkload.report("stored", serial);
      own.add(serial);
    }
  }
}
