package io.onefold.core.erasure;

import static java.util.Objects.requireNonNull;

import io.onefold.core.block.FragmentFingerprints;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.topology.ErasureCode;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Cuts packed blocks into fragments, and joins them again. Each block is coded by itself, header
 * included, so a joined block carries its own checksum and fingerprint. Thread-safe.
 */
public final class BlockCoder {
  private final ErasureCode code;

  public BlockCoder(ErasureCode code) {
    this.code = code;
  }

  /** Returns, for each index, that fragment of each block. */
  public List<List<PackedBlock>> cut(List<PackedBlock> blocks) {
    int total = blocks.stream().mapToInt(this::fragmentBytes).sum();
    byte[][] rows = new byte[code.fragments()][total];
    int at = 0;
    for (PackedBlock block : blocks) {
      ByteBuffer bytes = block.bytes();
      for (int index = 0; index < code.dataFragments(); index++) {
        bytes.get(rows[index], at, Math.min(fragmentBytes(block), bytes.remaining()));
      }
      at += fragmentBytes(block);
    }
    new ReedSolomon(code.dataFragments(), code.parityFragments()).encode(rows);
    return IntStream.range(0, rows.length)
        .mapToObj(index -> pack(blocks, index, rows[index]))
        .toList();
  }

  /**
   * Joins the blocks from the fragments of at least {@code dataFragments} indexes. It decodes only
   * if a data fragment is absent. Empty if the fragments do not fit together, or a block fails its
   * checksum.
   */
  public Optional<List<PackedBlock>> join(Map<Integer, List<PackedBlock>> fragments) {
    List<Integer> sizes = payloadSizes(fragments.values().iterator().next());
    if (!fragments.values().stream().allMatch(row -> payloadSizes(row).equals(sizes))) {
      return Optional.empty();
    }
    int total = sizes.stream().mapToInt(size -> size).sum();
    List<List<ByteBuffer>> data =
        hasAllData(fragments.keySet()) ? payloads(fragments) : decode(fragments, sizes, total);
    ByteBuffer joined = ByteBuffer.allocate(total * code.dataFragments());
    List<PackedBlock> blocks = new ArrayList<>(sizes.size());
    for (int number = 0; number < sizes.size(); number++) {
      int start = joined.position();
      for (List<ByteBuffer> row : data) {
        joined.put(row.get(number));
      }
      Optional<PackedBlock> block =
          PackedBlock.at(joined.array(), start).filter(PackedBlock::isIntact);
      if (block.isEmpty()) {
        return Optional.empty();
      }
      blocks.add(block.get());
    }
    return Optional.of(blocks);
  }

  boolean hasAllData(Set<Integer> indexes) {
    return IntStream.range(0, code.dataFragments()).allMatch(indexes::contains);
  }

  private List<PackedBlock> pack(List<PackedBlock> blocks, int index, byte[] row) {
    ByteBuffer packed = ByteBuffer.allocate(row.length + blocks.size() * PackedBlock.HEADER_BYTES);
    List<PackedBlock> fragments = new ArrayList<>(blocks.size());
    int at = 0;
    for (PackedBlock block : blocks) {
      ByteBuffer payload = ByteBuffer.wrap(row, at, fragmentBytes(block));
      at += payload.remaining();
      fragments.add(
          PackedBlock.writeFragment(
              packed,
              FragmentFingerprints.of(block, code, index, payload),
              code.share(block.length()),
              payload));
    }
    return fragments;
  }

  private List<List<ByteBuffer>> payloads(Map<Integer, List<PackedBlock>> fragments) {
    return IntStream.range(0, code.dataFragments())
        .mapToObj(
            index ->
                requireNonNull(fragments.get(index)).stream().map(PackedBlock::payload).toList())
        .toList();
  }

  private List<List<ByteBuffer>> decode(
      Map<Integer, List<PackedBlock>> fragments, List<Integer> sizes, int total) {
    byte[] @Nullable [] rows = new byte[code.fragments()][];
    fragments.forEach(
        (index, row) -> {
          ByteBuffer all = ByteBuffer.allocate(total);
          row.forEach(fragment -> all.put(fragment.payload()));
          rows[index] = all.array();
        });
    new ReedSolomon(code.dataFragments(), code.parityFragments()).decode(rows);
    List<List<ByteBuffer>> data = new ArrayList<>();
    for (int index = 0; index < code.dataFragments(); index++) {
      List<ByteBuffer> row = new ArrayList<>(sizes.size());
      int at = 0;
      for (int size : sizes) {
        row.add(ByteBuffer.wrap(requireNonNull(rows[index]), at, size));
        at += size;
      }
      data.add(row);
    }
    return data;
  }

  private static List<Integer> payloadSizes(List<PackedBlock> row) {
    return row.stream().map(fragment -> fragment.size() - PackedBlock.HEADER_BYTES).toList();
  }

  private int fragmentBytes(PackedBlock block) {
    return code.share(block.size());
  }
}
