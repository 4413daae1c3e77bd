package io.onefold.oracle.membership;

import io.onefold.cluster.wire.WireClient;
import io.onefold.cluster.wire.WireService;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.MalformedException;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.rpc.ReplyCodec;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;

/** Which oracle is at which address. Raft knows oracles by their ids alone, so they may move. */
public final class PeerDiscovery implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(3);

  private final WireClient wire;
  private final ExecutorService threads = Executors.newCachedThreadPool(Threads.named("roll-call"));
  private final Set<ProcessAddress> asked = ConcurrentHashMap.newKeySet();
  private final Map<ProcessAddress, PeerStatus> answers = new ConcurrentHashMap<>();
  private final Map<PeerId, ProcessAddress> addresses = new ConcurrentHashMap<>();

  public PeerDiscovery(WireClient wire) {
    this.wire = wire;
  }

  /** Asks who is at these addresses, and does not wait for the answers. */
  public void poll(Set<ProcessAddress> where) {
    answers.keySet().retainAll(where);
    for (ProcessAddress address : where) {
      if (asked.add(address)) {
        threads.execute(() -> greet(address));
      }
    }
  }

  private void greet(ProcessAddress address) {
    try {
      PeerStatus status = call(address, new PeerRequest.Hello(), PATIENCE);
      addresses.put(status.id(), address);
      answers.put(address, status);
    } catch (Refusal | MalformedException silence) {
      answers.remove(address);
    } finally {
      asked.remove(address);
    }
  }

  /** Those who answered when they were last asked. */
  public Map<ProcessAddress, PeerStatus> answers() {
    return Map.copyOf(answers);
  }

  public Set<PeerId> present() {
    return answers.values().stream().map(PeerStatus::id).collect(Collectors.toSet());
  }

  /** Where an oracle was last seen. */
  public ProcessAddress addressOf(PeerId id) {
    ProcessAddress address = addresses.get(id);
    if (address == null) {
      throw new Refusal(
          RefusalReason.UNAVAILABLE, "oracle " + id + " is at none of the --join addresses");
    }
    return address;
  }

  public <R> R call(ProcessAddress to, PeerRequest<R> call, Duration timeout) {
    byte[] request = Codecs.of(PeerRequest.class).encode(call);
    return ReplyCodec.open(call, wire.call(to, WireService.RAFT, request, timeout));
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
