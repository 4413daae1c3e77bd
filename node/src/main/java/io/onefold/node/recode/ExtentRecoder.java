package io.onefold.node.recode;

import static java.util.Objects.requireNonNull;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.FragmentIdentity;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.erasure.BlockCoder;
import io.onefold.core.erasure.VerifiedWholeExtentReader;
import io.onefold.core.erasure.VerifiedWholeExtentReader.Content;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.ExtentSource;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.StripeDescriptor;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.node.ReferenceOrCopyRequest.RecodeSpec;
import io.onefold.core.node.ReferenceOrCopyRequest.Recoded;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Stores extents in another layout, on behalf of the coordinator: it reads and verifies each one,
 * codes it, and delivers the fragments or replicas to their nodes. It touches this node's own files
 * only through requests, so it holds no lock while it waits for the network. Thread-safe. An extent
 * that fails is left out.
 */
public final class ExtentRecoder {
  private static final Logger LOG = LoggerFactory.getLogger(ExtentRecoder.class);

  /** Deliveries are sent, and synced, once they hold this many bytes. */
  private static final int BATCH_BYTES = 6 << 20;

  private final NodeClient nodes;
  private final StoredBlockCodec packer;

  public ExtentRecoder(NodeClient nodes, StoredBlockCodec packer) {
    this.nodes = nodes;
    this.packer = packer;
  }

  public Recoded recode(ReferenceOrCopyRequest.Recode request) {
    Set<NodeId> down = Set.copyOf(request.down());
    VerifiedWholeExtentReader reader = new VerifiedWholeExtentReader(nodes, packer);
    DeliveryBatch batch = new DeliveryBatch(nodes, request.deduplicating());
    List<Optional<ExtentSource>> stored = new ArrayList<>();
    // The pieces of one extent follow each other, so only the last extent read is kept.
    Map<ExtentSource, Content> lastRead = Map.of();
    for (RecodeSpec spec : request.specs()) {
      try {
        if (!lastRead.containsKey(spec.source())) {
          lastRead =
              Map.of(spec.source(), reader.read(spec.source(), node -> !down.contains(node)));
        }
        Content piece =
            requireNonNull(lastRead.get(spec.source())).slice(spec.offset(), spec.length());
        stored.add(
            Optional.of(
                spec.target().isSealed()
                    ? addFragments(batch, stored.size(), spec, piece)
                    : addReplicas(batch, stored.size(), spec, piece)));
      } catch (Refusal refusal) {
        LOG.debug("extent {} was not recoded", spec.source().extent(), refusal);
        stored.add(Optional.empty());
      }
      if (batch.bytes() >= BATCH_BYTES || stored.size() == request.specs().size()) {
        batch.send().forEach(failed -> stored.set(failed, Optional.empty()));
      }
    }
    return new Recoded(stored, batch.bytesSent());
  }

  private static ExtentSource addReplicas(
      DeliveryBatch batch, int number, RecodeSpec spec, Content piece) {
    List<NodeId> targets = spec.target().nodes();
    for (int index = 0; index < targets.size(); index++) {
      batch.add(
          targets.get(index),
          number,
          new DataRequest.Delivery(piece.recipe(), spec.references().get(index)),
          piece.blocks(),
          Set.of());
    }
    return ExtentSource.ofReplicas(piece.recipe().fingerprint(), targets);
  }

  private ExtentSource addFragments(
      DeliveryBatch batch, int number, RecodeSpec spec, Content piece) {
    ExtentNodeLayout target = spec.target();
    boolean rebuilding = spec.references().stream().anyMatch(List::isEmpty);
    SealedBlockEncodingChooser.Choice forms =
        rebuilding
            ? new SealedBlockEncodingChooser.Choice(piece.blocks(), Set.of())
            : new SealedBlockEncodingChooser(nodes, packer, target).choose(piece.blocks());
    List<List<PackedBlock>> fragments = new BlockCoder(target.code()).cut(forms.blocks());
    List<List<Fingerprint>> names =
        fragments.stream().map(row -> row.stream().map(PackedBlock::fingerprint).toList()).toList();
    StripeDescriptor stripe =
        new StripeDescriptor(
            target.stripeSet(),
            target.code(),
            Fingerprint.ofExtent(names.stream().flatMap(List::stream).toList()).first());
    if (rebuilding && !spec.source().stripe().equals(Optional.of(stripe))) {
      throw new Refusal(
          RefusalReason.DAMAGED, "the rebuilt fragments differ from those that were sealed");
    }
    Fingerprint extent = piece.recipe().fingerprint();
    for (int index = 0; index < fragments.size(); index++) {
      ExtentRecipe recipe =
          piece
              .recipe()
              .withBlocks(
                  names.get(index), Optional.of(new FragmentIdentity(extent, stripe, index)));
      batch.add(
          target.nodes().get(index),
          number,
          new DataRequest.Delivery(recipe, spec.references().get(index)),
          fragments.get(index),
          forms.known());
    }
    return new ExtentSource(extent, Optional.of(stripe), target.nodes());
  }
}
