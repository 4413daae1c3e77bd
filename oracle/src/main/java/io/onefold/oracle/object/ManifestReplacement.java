package io.onefold.oracle.object;

import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.namespace.MultipartPart;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectManifests;
import io.onefold.core.namespace.ObjectVersion;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.bucket.VersionAndUploadIds;
import io.onefold.oracle.manifest.ManifestRules;
import io.onefold.oracle.rules.Transaction;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Gives an object version the manifests in which its bytes were stored again, under a new storage
 * policy. If the version has changed meanwhile, they are released instead.
 */
final class ManifestReplacement {
  private ManifestReplacement() {}

  static boolean replace(Transaction tx, ObjectChange.ReplaceManifests change) {
    change.manifests().forEach(manifest -> ManifestRules.commit(tx, manifest));
    Optional<ObjectVersion> version =
        VersionTables.find(tx.entries(), change.name(), change.version());
    Optional<ObjectContent> content =
        version.flatMap(ObjectVersion::content).filter(now -> now.layout().equals(change.old()));
    if (content.isEmpty()) {
      change.manifests().forEach(manifest -> ManifestRules.release(tx, manifest.id()));
      return false;
    }
    if (!content.get().scope().withoutDedup().equals(change.storage().scope().withoutDedup())) {
      throw new Refusal(
          RefusalReason.INVALID, "the new manifests are not encrypted as the object is");
    }
    ObjectManifests layout = newLayout(tx, content.get(), change.manifests());
    VersionTables.update(
        tx.entries(),
        change.name(),
        version.orElseThrow().with(content.get().rewritten(layout, change.storage())));
    ContentRefCounts.release(tx, change.old());
    return true;
  }

  private static ObjectManifests newLayout(
      Transaction tx, ObjectContent content, List<NewManifest> manifests) {
    if (!(content.layout() instanceof ObjectManifests.Parts list)) {
      requireLengths(List.of(content.size()), manifests);
      return new ObjectManifests.Single(manifests.get(0).id());
    }
    List<MultipartPart> parts =
        RefCountedPartLists.page(tx.entries(), list.list(), 0, list.count()).stream()
            .map(RefCountedPartLists.PartAtOffset::part)
            .toList();
    requireLengths(parts.stream().map(MultipartPart::size).toList(), manifests);
    return RefCountedPartLists.create(
        tx,
        new UploadId(VersionAndUploadIds.next(tx)),
        IntStream.range(0, parts.size())
            .mapToObj(i -> parts.get(i).with(manifests.get(i).id()))
            .toList());
  }

  private static void requireLengths(List<Long> lengths, List<NewManifest> manifests) {
    if (!manifests.stream().map(NewManifest::length).toList().equals(lengths)) {
      throw new Refusal(
          RefusalReason.INVALID, "the new manifests differ in length from the object's");
    }
  }
}
