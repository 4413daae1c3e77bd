package io.onefold.gateway.content;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.NodeId;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class InlineDedupCacheTest {
  @Test
  void theLeastRecentlyUsedExtentIsForgottenFirst() {
    Random random = new Random(1);
    Fingerprint used = Fingerprint.random(random);
    Fingerprint unused = Fingerprint.random(random);
    Fingerprint latest = Fingerprint.random(random);
    List<NodeId> nodes = List.of(new NodeId(1));
    InlineDedupCache recent = new InlineDedupCache(2);

    recent.remember(used, nodes);
    recent.remember(unused, nodes);
    assertThat(recent.nodesOf(used)).isEqualTo(nodes);
    recent.remember(latest, nodes);

    assertThat(recent.nodesOf(unused)).isEmpty();
    assertThat(List.of(recent.nodesOf(used), recent.nodesOf(latest))).containsOnly(nodes);
  }
}
