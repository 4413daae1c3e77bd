package io.onefold.cluster.actor;

import io.onefold.cluster.tls.ClusterTls;
import io.onefold.core.rpc.ProcessAddress;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The addresses, roles and TLS settings with which a process joins the Akka cluster.
 *
 * @param oracles every oracle process; empty for a lone process
 */
public record ActorSystemSettings(
    String bind,
    ProcessAddress self,
    List<ProcessAddress> oracles,
    Set<String> roles,
    Optional<ClusterTls> tls) {}
