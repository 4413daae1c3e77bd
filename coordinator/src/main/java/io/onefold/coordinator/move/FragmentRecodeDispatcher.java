package io.onefold.coordinator.move;

import static java.util.Comparator.comparing;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;

import io.onefold.coordinator.context.BatchSplitter;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ExtentSource;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.node.ReferenceOrCopyRequest.Recoded;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Has nodes recode the parts that are read from or written as fragments. The work is spread over
 * the nodes that hold the data or are to receive it. A copy that fails is left out of the results.
 */
final class FragmentRecodeDispatcher {
  /** Copies of one part with the same targets, which are read and coded once. */
  private record Group(EntryRewrite.Part part, List<PlannedExtentCopy> copies) {}

  private record GroupKey(EntryRewrite.Part part, Set<NodeId> targets) {}

  /** The weight limit of one request. A reference or 8 KiB of extent data weighs 1. */
  private static final int MAX_REQUEST_WEIGHT = 8192;

  private static final int BYTES_PER_WEIGHT = 8 << 10;
  private static final int MAX_COPIES_PER_GROUP = 256;

  private FragmentRecodeDispatcher() {}

  static PlannedExtentCopy.Results copy(
      NodeFanOut fanOut, List<PlannedExtentCopy> copies, boolean deduplicating) {
    Map<GroupKey, List<PlannedExtentCopy>> alike =
        copies.stream()
            .collect(
                groupingBy(
                    copy -> new GroupKey(copy.part(), copy.references().keySet()),
                    LinkedHashMap::new,
                    Collectors.toList()));
    Map<NodeId, List<Group>> byWorker = new LinkedHashMap<>();
    alike.forEach(
        (key, same) ->
            workerFor(key, fanOut.present())
                .ifPresent(
                    worker ->
                        BatchSplitter.of(same, MAX_COPIES_PER_GROUP)
                            .forEach(
                                some ->
                                    NodeFanOut.add(
                                        byWorker,
                                        worker,
                                        new Group(readingFirstFrom(worker, key.part()), some)))));
    Map<NodeId, List<Recoded>> answers =
        fanOut.askInBatches(
            byWorker,
            MAX_REQUEST_WEIGHT,
            FragmentRecodeDispatcher::weight,
            groups -> request(groups, fanOut.present(), deduplicating));

    Map<PlannedExtentCopy, ExtentSource> stored = new HashMap<>();
    answers.forEach(
        (worker, recoded) -> {
          Iterator<Group> inOrder = requireNonNull(byWorker.get(worker)).iterator();
          for (Optional<ExtentSource> result :
              recoded.stream().flatMap(answer -> answer.stored().stream()).toList()) {
            List<PlannedExtentCopy> done = inOrder.next().copies();
            result.ifPresent(source -> done.forEach(copy -> stored.put(copy, source)));
          }
        });
    return new PlannedExtentCopy.Results(
        stored,
        answers.values().stream().flatMap(List::stream).mapToLong(Recoded::bytesSent).sum());
  }

  /** A replica is best read where it lies, and fragments are best decoded where the result goes. */
  private static Optional<NodeId> workerFor(GroupKey key, Set<NodeId> present) {
    ExtentSource source = key.part().source();
    List<NodeId> candidates =
        (source.stripe().isEmpty() ? source.nodes() : key.targets())
            .stream().filter(present::contains).sorted().toList();
    return candidates.isEmpty() || !present.containsAll(key.targets())
        ? Optional.empty()
        : Optional.of(candidates.get(Math.floorMod(source.extent().fourth(), candidates.size())));
  }

  private static EntryRewrite.Part readingFirstFrom(NodeId worker, EntryRewrite.Part part) {
    if (part.source().stripe().isPresent()) {
      return part;
    }
    List<NodeId> nodes =
        part.source().nodes().stream().sorted(comparing(node -> !node.equals(worker))).toList();
    return new EntryRewrite.Part(
        ExtentSource.ofReplicas(part.source().extent(), nodes),
        part.offset(),
        part.length(),
        part.target());
  }

  private static ReferenceOrCopyRequest.Recode request(
      List<Group> groups, Set<NodeId> present, boolean deduplicating) {
    List<NodeId> down =
        groups.stream()
            .flatMap(group -> group.part().source().nodes().stream())
            .filter(node -> !present.contains(node))
            .distinct()
            .toList();
    return new ReferenceOrCopyRequest.Recode(
        groups.stream().map(FragmentRecodeDispatcher::spec).toList(), down, deduplicating);
  }

  private static ReferenceOrCopyRequest.RecodeSpec spec(Group group) {
    EntryRewrite.Part part = group.part();
    List<List<ExtentReference>> references =
        part.target().nodes().stream()
            .map(
                node ->
                    group.copies().stream()
                        .flatMap(copy -> Stream.ofNullable(copy.references().get(node)))
                        .toList())
            .toList();
    return new ReferenceOrCopyRequest.RecodeSpec(
        part.source(), part.offset(), part.length(), part.target(), references);
  }

  private static long weight(Group group) {
    return group.part().length() / BYTES_PER_WEIGHT
        + (long) group.copies().size() * group.part().target().nodes().size();
  }
}
