package io.onefold.cluster.actor;

import io.onefold.cluster.tls.Tls;
import io.onefold.core.call.Address;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * A process's place in the Akka cluster.
 *
 * @param oracles every oracle process; empty for a lone process
 */
public record Seat(
    String bind, Address self, List<Address> oracles, Set<String> roles, Optional<Tls> tls) {}
