package io.onefold.coordinator.daemon;

import io.onefold.core.admin.DedupRun;
import io.onefold.core.admin.WorkState;
import java.util.List;
import java.util.Optional;

/** The daemon's state machine, without its actor and journal. */
final class InMemoryDaemon implements DaemonClient.Transport {
  final DaemonClient client = new DaemonClient(this);
  private DurableDaemonState state = DurableDaemonState.INITIAL;

  InMemoryDaemon() {
    client.publish(state);
  }

  @Override
  @SuppressWarnings("unchecked")
  public synchronized <R> R ask(CoordinatorRequest<R> request) {
    if (request instanceof CoordinatorRequest.StartRun start) {
      DedupRun run =
          new DedupRun(
              state.status().runs().size() + 1,
              start.request(),
              start.scheduled(),
              WorkState.RUNNING,
              0,
              0,
              List.of(),
              Optional.empty());
      apply(new DaemonJournalEvent.Started(run));
      return (R) run;
    }
    apply(((CoordinatorRequest.RecordEvent) request).event());
    return (R) state.status();
  }

  private void apply(DaemonJournalEvent event) {
    state = state.after(event);
    client.publish(state);
  }
}
