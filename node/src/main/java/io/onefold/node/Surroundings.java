package io.onefold.node;

import io.onefold.core.block.Packer;
import io.onefold.core.member.Standing;
import io.onefold.core.node.Nodes;
import java.time.Clock;
import java.util.function.Supplier;

/**
 * What the nodes of a process share.
 *
 * @param standing refuses while the process has no session with the catalog
 */
public record Surroundings(Nodes peers, Supplier<Standing> standing, Packer packer, Clock clock) {}
