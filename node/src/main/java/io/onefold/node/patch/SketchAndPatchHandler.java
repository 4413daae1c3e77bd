package io.onefold.node.patch;

import static java.util.Objects.requireNonNull;

import io.onefold.core.block.Block;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.PatchDescriptor;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.manifest.ExtentRange;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.patch.PatchCodec;
import io.onefold.core.patch.PatchMaker;
import io.onefold.core.patch.Sketcher;
import io.onefold.core.patch.UnpackedExtent;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Computes sketches, and makes and expands patches. It stores nothing and holds no lock: the daemon
 * delivers what it answers. Thread-safe.
 */
public final class SketchAndPatchHandler {
  private static final Logger LOG = LoggerFactory.getLogger(SketchAndPatchHandler.class);

  private final ExtentRangeReader reader;
  private final StoredBlockCodec packer;

  public SketchAndPatchHandler(NodeId node, NodeClient nodes, StoredBlockCodec packer) {
    this.reader = new ExtentRangeReader(node, nodes, packer);
    this.packer = packer;
  }

  public List<Optional<List<Long>>> sketch(DedupNodeRequest.ComputeSketches request) {
    return request.extents().stream().map(this::sketch).toList();
  }

  /**
   * Throws a refusal if the original cannot be read. A candidate that cannot be read is left out.
   */
  public DataRequest.PatchAttempt make(DataRequest.MakePatch request) {
    List<PackedBlock> blocks = reader.blocks(request.original().bytes());
    long freedBytes =
        request.ownBlocks().stream().mapToLong(index -> blocks.get(index).size()).sum();
    Map<Fingerprint, UnpackedExtent> candidates = new LinkedHashMap<>();
    List<Integer> bytesRead = new ArrayList<>();
    for (DataRequest.NamedRange candidate :
        PatchMaker.mayPay(freedBytes) ? request.candidates() : List.<DataRequest.NamedRange>of()) {
      try {
        List<PackedBlock> read = reader.blocks(candidate.bytes());
        candidates.put(candidate.extent(), UnpackedExtent.unpack(read, packer));
        bytesRead.add(read.stream().mapToInt(PackedBlock::size).sum());
      } catch (Refusal refusal) {
        LOG.debug("extent {} cannot serve as a base", candidate.extent(), refusal);
        bytesRead.add(0);
      }
    }
    Optional<DataRequest.StoredForm> patch =
        candidates.isEmpty()
            ? Optional.empty()
            : new PatchMaker(packer)
                .make(
                    request.original().extent(),
                    UnpackedExtent.unpack(blocks, packer),
                    candidates,
                    freedBytes)
                .map(made -> storedForm(made, candidates));
    return new DataRequest.PatchAttempt(patch, bytesRead);
  }

  /** Throws a refusal unless the result has the original's fingerprint. */
  public DataRequest.StoredForm expand(DataRequest.ExpandPatch request) {
    List<Block> blocks = rebuild(request);
    DedupScope scope = request.patch().scope();
    return new DataRequest.StoredForm(
        ExtentRecipe.of(blocks, scope), packer.pack(blocks, Compression.ZSTD, scope));
  }

  public Done verify(DataRequest.VerifyPatch request) {
    rebuild(request.expansion());
    return Done.DONE;
  }

  private List<Block> rebuild(DataRequest.ExpandPatch request) {
    PatchDescriptor patch = request.patch();
    ByteBuffer encoded = ByteBuffer.allocate(patch.size());
    reader.readInto(encoded, new ExtentRange(request.stored(), 0, patch.size()));
    ByteBuffer source = ByteBuffer.allocate(patch.sourceLength());
    request.bases().forEach(range -> reader.readInto(source, range));
    List<Block> blocks =
        new PatchCodec(packer).decode(patch, encoded.array(), source.array()).blocks();
    if (!ExtentRecipe.of(blocks, patch.scope()).fingerprint().equals(patch.original())) {
      throw new Refusal(
          RefusalReason.DAMAGED, "a patch does not rebuild extent " + patch.original());
    }
    return blocks;
  }

  private Optional<List<Long>> sketch(ExtentRange extent) {
    try {
      List<PackedBlock> blocks = reader.blocks(extent);
      return Optional.of(
          packer.hasKeyFor(blocks.get(0).scope())
              ? Sketcher.sketch(UnpackedExtent.unpack(blocks, packer))
              : List.of());
    } catch (Refusal refusal) {
      LOG.debug("extent {} cannot be sketched", extent.source().extent(), refusal);
      return Optional.empty();
    }
  }

  /**
   * A patch that fits only one replica's wrong bytes would be lost with that replica, so the bases
   * are hashed too.
   */
  private DataRequest.StoredForm storedForm(
      PatchMaker.Made made, Map<Fingerprint, UnpackedExtent> candidates) {
    for (Fingerprint base : made.patch().baseFingerprints()) {
      if (!requireNonNull(candidates.get(base)).fingerprint().equals(base)) {
        throw new Refusal(
            RefusalReason.DAMAGED, "a copy of extent " + base + " does not match its fingerprint");
      }
    }
    DedupScope scope = made.patch().scope();
    byte[] bytes = made.bytes();
    Block block =
        new Block(packer.hasher(scope).fingerprint(bytes, 0, bytes.length), bytes, 0, bytes.length);
    return new DataRequest.StoredForm(
        ExtentRecipe.ofPatch(block, made.patch()),
        packer.pack(List.of(block), Compression.NONE, scope));
  }
}
