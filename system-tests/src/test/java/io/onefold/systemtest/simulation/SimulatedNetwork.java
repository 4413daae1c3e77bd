package io.onefold.systemtest.simulation;

import static java.util.Objects.requireNonNull;

import io.onefold.core.block.SplitMix;
import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.node.DataRequest;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.rpc.Request;
import io.onefold.systemtest.audit.EventCounts;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Delivers requests. It can lose, repeat and delay them at random, or follow a test's script. */
final class SimulatedNetwork {
  private enum Outcome {
    LOST,
    LATE,
    REPEATED,
    UNANSWERED,
    FINE
  }

  /** Longer than a session lasts without heartbeats. */
  private static final int LONGEST_DELAY_MILLIS = 90_000;

  private final DeterministicScheduler scheduler;
  private final Random random;
  private final EventCounts counts;
  private final Map<Class<?>, Consumer<Runnable>> scripts = new HashMap<>();
  private double faultRate;
  private long trace;

  SimulatedNetwork(DeterministicScheduler scheduler, Random random, EventCounts counts) {
    this.scheduler = scheduler;
    this.random = random;
    this.counts = counts;
  }

  /** Sets the fraction of messages that are lost, late, repeated or unanswered. */
  void setFaultRate(double rate) {
    faultRate = rate;
  }

  /**
   * Passes the delivery of the next request of this type to a script. Unless the script runs it at
   * once, the sender gets no response.
   */
  void intercept(Class<?> request, Consumer<Runnable> script) {
    scripts.put(request, script);
  }

  boolean hasUnusedScripts() {
    return !scripts.isEmpty();
  }

  /** A hash of the types of all requests sent, and of their times. */
  long trace() {
    return trace;
  }

  <R> R send(Request<R> request, BooleanSupplier connected, Supplier<R> receiver) {
    trace = SplitMix.mix(trace + scheduler.nowMillis()) + request.getClass().getName().hashCode();
    timeOutUnless(connected.getAsBoolean());
    if (request instanceof DataRequest.StoreAll batch) {
      counts.add("extents sent in batches", batch.stores().size());
    } else if (request instanceof DataRequest.StoreUncached batch) {
      counts.add("replicas sent uncached", batch.stores().size());
    }
    Consumer<Runnable> script = scripts.remove(request.getClass());
    if (script != null) {
      List<R> answers = new ArrayList<>();
      script.accept(() -> answers.add(receiver.get()));
      timeOutUnless(!answers.isEmpty());
      return answers.get(0);
    }
    Outcome outcome = chooseOutcome(request);
    if (outcome == Outcome.LATE || outcome == Outcome.REPEATED) {
      scheduler.start(() -> deliverLate(receiver));
    }
    randomDelay();
    timeOutUnless(outcome != Outcome.LOST && outcome != Outcome.LATE);
    R answer = receiver.get();
    randomDelay();
    timeOutUnless(outcome != Outcome.UNANSWERED && connected.getAsBoolean());
    return answer;
  }

  /** Usually returns at once. Sometimes it sleeps so that other threads run, rarely for seconds. */
  void randomDelay() {
    if (faultRate > 0 && random.nextInt(4) == 0) {
      scheduler.sleep(random.nextInt(random.nextInt(25) == 0 ? 15_000 : 300));
    }
  }

  /** Never repeats a catalog change, because the real client applies a change at most once. */
  private Outcome chooseOutcome(Request<?> request) {
    Outcome outcome =
        random.nextDouble() < faultRate
            ? Outcome.values()[random.nextInt(Outcome.FINE.ordinal())]
            : Outcome.FINE;
    if (outcome == Outcome.FINE
        || (outcome == Outcome.REPEATED && request instanceof CatalogChange)) {
      return Outcome.FINE;
    }
    counts.add("messages " + outcome.name().toLowerCase(Locale.ROOT), 1);
    return outcome;
  }

  private void deliverLate(Supplier<?> receiver) {
    scheduler.sleep(random.nextInt(random.nextBoolean() ? 2000 : LONGEST_DELAY_MILLIS));
    try {
      requireNonNull(receiver.get());
      counts.add("late messages carried out", 1);
    } catch (Refusal refusal) {
      counts.add("late messages refused as " + refusal.reason(), 1);
    }
  }

  private static void timeOutUnless(boolean arrived) {
    if (!arrived) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "no answer in time");
    }
  }
}
