package io.onefold.systemtest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.Block;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.Replica;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.MaintenanceRequest;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;

/** A node: its packs and its index in LevelDB. */
final class NodeSubject implements CrashSubject {
  private final AcknowledgedWrites references = new AcknowledgedWrites();

  @Override
  public String name() {
    return "node";
  }

  @Override
  public Class<?> program() {
    return NodeWorkload.class;
  }

  @Override
  public List<String> arguments() {
    return List.of(Long.toString(references.firstUnused()));
  }

  @Override
  public int callsToStart() {
    return 16;
  }

  @Override
  public List<String> rareCalls() {
    return List.of("delete *.pack", "delete *.sst");
  }

  @Override
  public void observe(String event, long number) {
    references.observe(event, number);
  }

  @Override
  public void audit(Path folder) {
    try (SmallNode node = new SmallNode(folder)) {
      List<Long> serials = node.serials();
      references.requirePresent(serials);
      List<ManifestEntry> entries = serials.stream().map(serial -> readBack(node, serial)).toList();
      assertThat(node.storage().handle(new MaintenanceRequest.Compact(true, 0))).isEmpty();
      node.audit().requireExact(entries);
      node.audit().requireRecipeRecords();
    }
  }

  /** Compares a reference's bytes, and returns the entry that a catalog would have for it. */
  private static ManifestEntry readBack(SmallNode node, long serial) {
    List<Block> blocks = SmallNode.extent(serial);
    ExtentRecipe recipe = ExtentRecipe.of(blocks, DedupScope.CLUSTER);
    DataRequest.Slice slice =
        node.storage().handle(new DataRequest.Read(recipe.fingerprint(), 0, recipe.length()));
    assertThat(slice.blocks().split().stream().map(node.packer()::unpack).toList())
        .as("the bytes of reference %d", serial)
        .isEqualTo(blocks.stream().map(block -> ByteBuffer.wrap(block.data())).toList());
    ExtentReference reference = SmallNode.reference(serial);
    List<Replica> replicas = List.of(new Replica(SmallNode.ID, reference.name()));
    return new ManifestEntry(
        reference.position().manifest(),
        new Extent(0, recipe.length(), recipe.fingerprint(), replicas));
  }
}
