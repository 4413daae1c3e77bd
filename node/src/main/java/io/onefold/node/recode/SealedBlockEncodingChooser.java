package io.onefold.node.recode;

import static java.util.stream.Collectors.groupingBy;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.FragmentFingerprints;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.erasure.BlockCoder;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.NodeClient;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Chooses the stored form in which each block is sealed into a stripe set. If the set already has
 * the block, perhaps compressed differently, that form is used, so that the set stores the block
 * once. A new block is first compressed harder, because fragments cannot be recompressed. The
 * choice affects only space: fragments are named by their bytes, so those of different forms never
 * mix.
 */
final class SealedBlockEncodingChooser {
  /** The blocks to code, and the places among them of those that the set seems to have. */
  record Choice(List<PackedBlock> blocks, Set<Integer> known) {}

  private final NodeClient nodes;
  private final StoredBlockCodec packer;
  private final ExtentNodeLayout set;

  SealedBlockEncodingChooser(NodeClient nodes, StoredBlockCodec packer, ExtentNodeLayout set) {
    this.nodes = nodes;
    this.packer = packer;
    this.set = set;
  }

  /** Throws a {@link io.onefold.core.rpc.Refusal} if a node of the set fails. */
  Choice choose(List<PackedBlock> blocks) {
    Map<Long, List<Integer>> formsByBlock =
        find(0, blocks.stream().map(PackedBlock::fingerprint).toList()).stream()
            .collect(
                groupingBy(
                    Fingerprint::first,
                    Collectors.mapping(FragmentFingerprints::formChecksum, Collectors.toList())));
    Map<Fingerprint, Integer> otherForms = new LinkedHashMap<>();
    Set<Integer> known = new HashSet<>();
    for (int i = 0; i < blocks.size(); i++) {
      PackedBlock block = blocks.get(i);
      List<Integer> forms = formsByBlock.get(block.fingerprint().first());
      if (forms != null) {
        known.add(i);
        if (!forms.contains(block.storedChecksum())) {
          otherForms.put(block.fingerprint(), forms.get(0));
        }
      }
    }
    Map<Fingerprint, PackedBlock> adopted =
        otherForms.isEmpty() ? new HashMap<>() : fetch(otherForms);
    List<PackedBlock> chosen = new ArrayList<>();
    for (PackedBlock block : blocks) {
      chosen.add(
          adopted.computeIfAbsent(
              block.fingerprint(),
              key -> formsByBlock.containsKey(key.first()) ? block : packer.recompress(block)));
    }
    return new Choice(chosen, known);
  }

  /**
   * Reads the blocks in these forms from the set. One that is incomplete or damaged there is left
   * out.
   */
  private Map<Fingerprint, PackedBlock> fetch(Map<Fingerprint, Integer> forms) {
    Map<Long, Integer> wanted = new HashMap<>();
    forms.forEach((block, form) -> wanted.put(block.first(), form));
    Map<Long, Map<Integer, List<PackedBlock>>> fragments = new HashMap<>();
    for (int index = 0; index < set.dataFragments(); index++) {
      List<Fingerprint> names =
          find(index, List.copyOf(forms.keySet())).stream()
              .filter(
                  name ->
                      Integer.valueOf(FragmentFingerprints.formChecksum(name))
                          .equals(wanted.get(name.first())))
              .toList();
      for (PackedBlock fragment :
          nodes.call(set.nodes().get(index), new DataRequest.Fetch(names)).split()) {
        fragments
            .computeIfAbsent(fragment.fingerprint().first(), key -> new HashMap<>())
            .put(index, List.of(fragment));
      }
    }
    Map<Fingerprint, PackedBlock> adopted = new HashMap<>();
    for (Fingerprint block : forms.keySet()) {
      Optional.ofNullable(fragments.get(block.first()))
          .filter(found -> found.size() == set.dataFragments())
          .flatMap(new BlockCoder(set.code())::join)
          .map(joined -> joined.get(0))
          .filter(joined -> packer.isAuthentic(joined, block))
          .ifPresent(joined -> adopted.put(block, joined));
    }
    return adopted;
  }

  private List<Fingerprint> find(int index, List<Fingerprint> blocks) {
    List<Fingerprint> stems =
        blocks.stream()
            .map(block -> FragmentFingerprints.stem(block, set.code(), index))
            .distinct()
            .toList();
    return nodes.call(set.nodes().get(index), new DataRequest.FindFragments(stems));
  }
}
