package io.onefold.systemtest.simulation;

import java.nio.file.Path;
import java.util.function.Predicate;

/** A new {@link ScriptedScenario}, with a fault for one step of the work that a test interrupts. */
record CrashPoint(ScriptedScenario scenario, SimulatedHost.FaultTrigger trigger) {
  /**
   * Runs the script with a fault at its first step, then at its second, and so on. Each run ends
   * with the scenario's audit.
   *
   * @param script returns false if the work ended before the fault fired
   * @return the first step that the work did not reach
   */
  static int atEachStep(
      boolean crashes, Path scratch, LogOnFailure log, Predicate<CrashPoint> script) {
    return SimulatedHost.FaultTrigger.atEachStep(
        crashes,
        trigger -> {
          log.clear();
          try (ScriptedScenario scenario = new ScriptedScenario(trigger.countdown(), scratch)) {
            return script.test(new CrashPoint(scenario, trigger));
          } catch (AssertionError | RuntimeException e) {
            throw new AssertionError("at step " + trigger.countdown() + ": " + e.getMessage(), e);
          }
        });
  }

  /**
   * Attempts the work with the fault armed on a host, and then restores that host. Returns whether
   * the fault fired.
   */
  boolean interrupt(int victim, Runnable work) {
    SimulatedHost host = scenario.cluster.hosts.get(victim);
    host.armFault(trigger);
    scenario.cluster.attempt(work);
    boolean fired = !host.disarmFault();
    host.restoreService();
    return fired;
  }

  /** As {@link #interrupt}, followed by a heartbeat, so that a restarted process has a session. */
  boolean interruptAndRejoin(int victim, Runnable work) {
    boolean fired = interrupt(victim, work);
    scenario.cluster.heartbeat();
    return fired;
  }
}
