package io.onefold.systemtest.simulation;

import static java.util.Objects.requireNonNull;

import io.onefold.core.block.SplitMix;
import io.onefold.core.catalog.CatalogChange;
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

/** Carries requests. In a storm it loses, repeats and delays them; a test can also script it. */
final class SimulatedNetwork {
  private enum Fate {
    LOST,
    LATE,
    REPEATED,
    UNANSWERED,
    FINE
  }

  /** Longer than a silent session lasts. */
  private static final int LONGEST_DELAY_MILLIS = 90_000;

  private final DeterministicScheduler fibers;
  private final Random random;
  private final EventCounts counts;
  private final Map<Class<?>, Consumer<Runnable>> scripts = new HashMap<>();
  private double faultOdds;
  private long trace;

  SimulatedNetwork(DeterministicScheduler fibers, Random random, EventCounts counts) {
    this.fibers = fibers;
    this.random = random;
    this.counts = counts;
  }

  /** The share of the messages that go wrong. */
  void storm(double odds) {
    faultOdds = odds;
  }

  /**
   * Hands the delivery of the next such request to a script. Unless that runs it at once, the
   * sender gets no answer.
   */
  void intercept(Class<?> request, Consumer<Runnable> script) {
    scripts.put(request, script);
  }

  boolean hasUnusedScripts() {
    return !scripts.isEmpty();
  }

  /** A hash of all that was sent, and when. */
  long trace() {
    return trace;
  }

  <R> R send(Request<R> request, BooleanSupplier connected, Supplier<R> receiver) {
    trace = SplitMix.mix(trace + fibers.nowMillis()) + request.getClass().getName().hashCode();
    requireThat(connected.getAsBoolean());
    Consumer<Runnable> script = scripts.remove(request.getClass());
    if (script != null) {
      List<R> answers = new ArrayList<>();
      script.accept(() -> answers.add(receiver.get()));
      requireThat(!answers.isEmpty());
      return answers.get(0);
    }
    Fate fate = fateOf(request);
    if (fate == Fate.LATE || fate == Fate.REPEATED) {
      fibers.start(() -> deliverLate(receiver));
    }
    lag();
    requireThat(fate != Fate.LOST && fate != Fate.LATE);
    R answer = receiver.get();
    lag();
    requireThat(fate != Fate.UNANSWERED && connected.getAsBoolean());
    return answer;
  }

  /** Mostly no time passes. Now and then others get a step in, and rarely a great many. */
  void lag() {
    if (faultOdds > 0 && random.nextInt(4) == 0) {
      fibers.sleep(random.nextInt(random.nextInt(25) == 0 ? 15_000 : 300));
    }
  }

  /** The catalog's client sees to it that a change is made at most once. */
  private Fate fateOf(Request<?> request) {
    Fate fate =
        random.nextDouble() < faultOdds
            ? Fate.values()[random.nextInt(Fate.FINE.ordinal())]
            : Fate.FINE;
    if (fate == Fate.FINE || (fate == Fate.REPEATED && request instanceof CatalogChange)) {
      return Fate.FINE;
    }
    counts.add("messages " + fate.name().toLowerCase(Locale.ROOT), 1);
    return fate;
  }

  private void deliverLate(Supplier<?> receiver) {
    fibers.sleep(random.nextInt(random.nextBoolean() ? 2000 : LONGEST_DELAY_MILLIS));
    try {
      requireNonNull(receiver.get());
      counts.add("late messages carried out", 1);
    } catch (Refusal refusal) {
      counts.add("late messages refused as " + refusal.reason(), 1);
    }
  }

  private static void requireThat(boolean arrived) {
    if (!arrived) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "no answer in time");
    }
  }
}
