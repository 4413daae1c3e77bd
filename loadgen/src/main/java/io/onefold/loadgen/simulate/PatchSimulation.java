package io.onefold.loadgen.simulate;

import io.onefold.core.admin.RunTotals;
import io.onefold.core.block.Block;
import io.onefold.core.block.Chunking;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.patch.BaseChooser;
import io.onefold.core.patch.PatchMaker;
import io.onefold.core.patch.Sketcher;
import io.onefold.core.patch.UnpackedExtent;
import io.onefold.gateway.chunking.Chunker;
import io.onefold.loadgen.dataset.DataSet;
import io.onefold.loadgen.dataset.DataSetObject;
import io.onefold.loadgen.dataset.ProgressCounter;
import io.onefold.loadgen.dataset.SyntheticObject;
import it.unimi.dsi.fastutil.longs.Long2ObjectMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;

/**
 * Works out what patches would save, by making them with a run's own rules and discarding them. A
 * run finds bases on any node, so the answer serves every size of cluster. It keeps no data in
 * memory: bases are read again from the data set. Runs on the calling thread.
 */
public final class PatchSimulation {
  /** An extent that stayed plain, and where its bytes are. */
  private record Base(Fingerprint fingerprint, DataSetObject object, long offset, int length) {}

  private final StoredBlockCodec packer;
  private final PatchMaker maker;
  private final LongSet seenExtents = new LongOpenHashSet();
  private final LongSet seenBlocks = new LongOpenHashSet();
  private final LongSet keptBlocks = new LongOpenHashSet();
  private final Long2ObjectMap<List<Base>> basesByFeature = new Long2ObjectOpenHashMap<>();
  private RunTotals totals = RunTotals.ZERO;

  private PatchSimulation(StoredBlockCodec packer) {
    this.packer = packer;
    this.maker = new PatchMaker(packer);
  }

  /**
   * In the result, {@code hints} counts the sketches' features and {@code extentsMoved} the
   * patches. {@code bytesSent} estimates the bases' bytes that a run would fetch, and {@code
   * bytesFreed} is what patches save beyond identical blocks.
   */
  public static RunTotals run(DataSet data, Chunking chunking, ProgressCounter progress) {
    if (chunking == Chunking.NONE) {
      return RunTotals.ZERO;
    }
    try (StoredBlockCodec packer = new StoredBlockCodec()) {
      PatchSimulation simulation = new PatchSimulation(packer);
      data.forEach(
          object -> {
            try {
              simulation.add(object, chunking);
              progress.add(1, object.size());
            } catch (IOException e) {
              data.skip(object.name(), e);
            }
          });
      return simulation.totals;
    }
  }

  private void add(DataSetObject object, Chunking chunking) throws IOException {
    try (InputStream in = object.open(0)) {
      Chunker chunker = new Chunker(in, chunking, DedupScope.CLUSTER, new SplittableRandom(0));
      long offset = 0;
      while (chunker.hasNext()) {
        List<Block> blocks = chunker.next();
        ExtentRecipe recipe = ExtentRecipe.of(blocks, DedupScope.CLUSTER);
        Fingerprint fingerprint = recipe.fingerprint();
        if (seenExtents.add(fingerprint.first())) {
          decide(new Base(fingerprint, object, offset, recipe.length()), blocks);
        }
        offset += recipe.length();
      }
    }
  }

  private void decide(Base extent, List<Block> blocks) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(extent.length());
    LongSet distinct = new LongOpenHashSet();
    List<Block> own = new ArrayList<>();
    long unpatchedBytes = 0;
    for (Block block : blocks) {
      bytes.put(block.data(), block.offset(), block.length());
      long key = block.fingerprint().first();
      unpatchedBytes += seenBlocks.add(key) ? block.length() : 0;
      if (distinct.add(key) && !keptBlocks.contains(key)) {
        own.add(block);
      }
    }
    UnpackedExtent original =
        new UnpackedExtent(
            bytes.array(),
            blocks.stream().map(Block::length).toList(),
            packer.hasher(DedupScope.CLUSTER));
    List<Long> sketch = Sketcher.sketch(original);
    Optional<PatchMaker.Made> made = tryPatch(extent, original, sketch, own);
    if (made.isEmpty()) {
      keptBlocks.addAll(distinct);
      for (long feature : sketch) {
        List<Base> bases = basesByFeature.computeIfAbsent(feature, key -> new ArrayList<>(1));
        if (bases.size() < DedupNodeRequest.MAX_EXTENTS_PER_FEATURE) {
          bases.add(extent);
        }
      }
    }
    long storedBytes =
        made.map(patch -> patch.bytes().length)
            .orElseGet(() -> own.stream().mapToInt(Block::length).sum());
    totals =
        totals.plus(
            new RunTotals(
                sketch.size(), 0, made.isPresent() ? 1 : 0, 0, unpatchedBytes - storedBytes));
  }

  private Optional<PatchMaker.Made> tryPatch(
      Base extent, UnpackedExtent original, List<Long> sketch, List<Block> own) throws IOException {
    List<Base> chosen =
        BaseChooser.choose(sketch, feature -> basesByFeature.getOrDefault(feature, List.of()));
    int freedBytes =
        chosen.isEmpty()
            ? 0
            : packer.pack(own, Compression.ZSTD, DedupScope.CLUSTER).bytes().length;
    if (!PatchMaker.mayPay(freedBytes)) {
      return Optional.empty();
    }
    Map<Fingerprint, UnpackedExtent> candidates = new LinkedHashMap<>();
    long basesLength = 0;
    for (Base base : chosen) {
      candidates.put(base.fingerprint(), read(base));
      basesLength += base.length();
    }
    // Bases are sent compressed, about as well as the extent's own blocks are.
    long sent = basesLength * freedBytes / own.stream().mapToInt(Block::length).sum();
    totals = totals.plus(new RunTotals(0, 0, 0, sent, 0));
    return maker.make(extent.fingerprint(), original, candidates, freedBytes);
  }

  private UnpackedExtent read(Base base) throws IOException {
    long skipped = base.offset() % SyntheticObject.BLOCK_BYTES;
    try (InputStream in = base.object().open(base.offset() - skipped)) {
      in.skipNBytes(skipped);
      byte[] bytes = in.readNBytes(base.length());
      return new UnpackedExtent(bytes, List.of(bytes.length), packer.hasher(DedupScope.CLUSTER));
    }
  }
}
