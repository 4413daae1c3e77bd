package io.onefold.oracle.group;

import io.onefold.cluster.wire.Service;
import io.onefold.cluster.wire.WireClient;
import io.onefold.core.call.Address;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.call.Replies;
import io.onefold.core.call.Threads;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.MalformedException;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;

/** Which oracle is at which address. Raft knows oracles by their ids alone, so they may move. */
public final class Roster implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(3);

  private final WireClient wire;
  private final ExecutorService threads = Executors.newCachedThreadPool(Threads.named("roll-call"));
  private final Set<Address> asked = ConcurrentHashMap.newKeySet();
  private final Map<Address, Standing> answers = new ConcurrentHashMap<>();
  private final Map<PeerId, Address> addresses = new ConcurrentHashMap<>();

  public Roster(WireClient wire) {
    this.wire = wire;
  }

  /** Asks who is at these addresses, and does not wait for the answers. */
  public void callRoll(Set<Address> where) {
    answers.keySet().retainAll(where);
    for (Address address : where) {
      if (asked.add(address)) {
        threads.execute(() -> greet(address));
      }
    }
  }

  private void greet(Address address) {
    try {
      Standing standing = call(address, new PeerCall.Hello(), PATIENCE);
      addresses.put(standing.id(), address);
      answers.put(address, standing);
    } catch (Refusal | MalformedException silence) {
      answers.remove(address);
    } finally {
      asked.remove(address);
    }
  }

  /** Those who answered when they were last asked. */
  public Map<Address, Standing> answers() {
    return Map.copyOf(answers);
  }

  public Set<PeerId> present() {
    return answers.values().stream().map(Standing::id).collect(Collectors.toSet());
  }

  /** Where an oracle was last seen. */
  public Address addressOf(PeerId id) {
    Address address = addresses.get(id);
    if (address == null) {
      throw new Refusal(Reason.UNAVAILABLE, "oracle " + id + " is at none of the --join addresses");
    }
    return address;
  }

  public <R> R call(Address to, PeerCall<R> call, Duration timeout) {
    byte[] request = Codecs.of(PeerCall.class).encode(call);
    return Replies.open(call, wire.call(to, Service.RAFT, request, timeout));
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
