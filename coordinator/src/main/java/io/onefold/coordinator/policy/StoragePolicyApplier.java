package io.onefold.coordinator.policy;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.job.RunningJobContext;
import io.onefold.core.admin.JobProgress;
import io.onefold.core.admin.JobResult;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.manifest.EpochLease;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.ListingPage;
import io.onefold.core.namespace.ListingRange;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectManifests;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.ReadPlan;
import io.onefold.core.namespace.VersionId;
import io.onefold.core.namespace.WriteEncodingOptions;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes each version in a bucket again unless it was written with the bucket's present options. A
 * version keeps its encryption and its opt-out of deduplication, and one under a client's key is
 * left alone. The catalog gives the version its new manifests only if it still has the old ones, so
 * clients may write and delete meanwhile. An instance serves one job. If that breaks off, it can be
 * run again.
 */
public final class StoragePolicyApplier {
  private static final Logger LOG = LoggerFactory.getLogger(StoragePolicyApplier.class);
  private static final int PARALLELISM = 4;

  private final ClusterContext context;
  private final ManifestDataCopier copier;
  private final String bucket;
  private final RunningJobContext job;
  private final long totalBytes;
  private JobResult.PolicyApplied result;
  private long checkedBytes;
  private long damagedObjects;

  private StoragePolicyApplier(
      ClusterContext context, ManifestDataCopier copier, String bucket, RunningJobContext job) {
    this.context = context;
    this.copier = copier;
    this.bucket = bucket;
    this.job = job;
    totalBytes =
        context.catalog().query(new BucketQuery.ListBuckets()).stream()
            .filter(listed -> listed.bucket().name().equals(bucket))
            .mapToLong(listed -> listed.usage().logicalBytes())
            .sum();
    result =
        job.resultSoFar()
            .map(JobResult.PolicyApplied.class::cast)
            .orElse(new JobResult.PolicyApplied(0, 0));
  }

  /** Passes over damaged objects, and throws a refusal that counts them at the end. */
  public static JobResult.PolicyApplied run(
      ClusterContext context, ManifestDataCopier copier, String bucket, RunningJobContext job) {
    return new StoragePolicyApplier(context, copier, bucket, job).applyToAll();
  }

  public static Bucket requireBucket(Catalog catalog, String name) {
    try {
      return catalog.query(new BucketQuery.GetBucket(name));
    } catch (Refusal refusal) {
      throw refusal.reason() == RefusalReason.NO_SUCH_BUCKET
          ? new Refusal(
              RefusalReason.MISSING, "there is no such bucket; make it on the S3 port first")
          : refusal;
    }
  }

  private JobResult.PolicyApplied applyToAll() {
    Optional<ListingPage.OfVersion> last = Optional.empty();
    do {
      WriteEncodingOptions storage = requireBucket(context.catalog(), bucket).storage();
      ListingRange range =
          new ListingRange(
              bucket,
              "",
              "",
              last.map(ListingPage.OfVersion::key).orElse(""),
              ListingRange.MAX_LIMIT);
      ListingPage page =
          context
              .catalog()
              .query(
                  new ObjectQuery.ListVersions(range, last.map(listed -> listed.version().id())));
      context.sumOver(
          page.only(ListingPage.OfVersion.class), PARALLELISM, listed -> apply(listed, storage));
      last = page.resumeAfter().map(ListingPage.OfVersion.class::cast);
    } while (last.isPresent());
    synchronized (this) {
      if (damagedObjects > 0) {
        throw new Refusal(
            RefusalReason.DAMAGED,
            damagedObjects
                + " versions cannot be read, and stay as they are; `onefold scrub` names them");
      }
      return result;
    }
  }

  private long apply(ListingPage.OfVersion listed, WriteEncodingOptions policy) {
    Optional<ObjectContent> content = listed.version().content();
    DedupScope scope = content.map(ObjectContent::scope).orElse(policy.scope());
    WriteEncodingOptions wanted =
        content.filter(ObjectContent::optedOut).isPresent() ? policy.optingOut() : policy;
    WriteEncodingOptions storage = scope.isEncrypted() ? wanted.encrypted() : wanted;
    boolean rewritten = false;
    if (content.isPresent()
        && !scope.equals(DedupScope.CUSTOMER_KEY)
        && !content.get().storage().equals(Optional.of(storage))) {
      ObjectName name = new ObjectName(bucket, listed.key());
      try {
        rewritten = rewrite(name, listed.version().id(), content.get(), storage);
      } catch (Refusal refusal) {
        passOver(name, refusal);
      }
    }
    long size = content.map(ObjectContent::size).orElse(0L);
    report(size, rewritten);
    return size;
  }

  private boolean rewrite(
      ObjectName name, VersionId version, ObjectContent content, WriteEncodingOptions storage) {
    List<ReadPlan.Segment> sources = manifestsOf(content);
    // The copies take later leases of their own, so this one keeps the fence behind them all.
    EpochLease lease = context.leases().open();
    try (lease) {
      List<NewManifest> copies = new ArrayList<>();
      for (ReadPlan.Segment source : sources) {
        NewManifest copy = copier.copy(source.manifest(), source.to(), storage);
        copies.add(sources.size() == 1 ? copy : staged(copy));
      }
      if (!context
          .catalog()
          .change(
              new ObjectChange.ReplaceManifests(
                  name, version, content.layout(), copies, storage))) {
        return false;
      }
    }
    if (storage.deltas() && !content.allowsPatches()) {
      sources.forEach(this::restamp);
    }
    return true;
  }

  private List<ReadPlan.Segment> manifestsOf(ObjectContent content) {
    if (!(content.layout() instanceof ObjectManifests.Parts parts)) {
      return List.of(
          new ReadPlan.Segment(
              ((ObjectManifests.Single) content.layout()).manifest(), 0, content.size()));
    }
    return context
        .catalog()
        .query(new ObjectQuery.ListParts(parts.list(), 0, parts.count()))
        .stream()
        .map(part -> new ReadPlan.Segment(part.manifest(), 0, part.size()))
        .toList();
  }

  /** Keeps the commit of many parts small. */
  private NewManifest staged(NewManifest copy) {
    if (!copy.tail().isEmpty()) {
      context.catalog().change(new ManifestChange.Stage(copy.id(), copy.tail()));
    }
    return new NewManifest(copy.id(), copy.length(), List.of(), copy.storage());
  }

  /**
   * Runs have passed over the old extents. The new copy may be merged into those, so they must be
   * looked at again.
   */
  private void restamp(ReadPlan.Segment source) {
    NodeFanOut fanOut = new NodeFanOut(context.nodes(), context.directory().topology().up());
    long from = 0;
    while (from < source.to()) {
      Map<NodeId, List<Fingerprint>> held = new LinkedHashMap<>();
      List<Extent> page =
          context.catalog().query(new ManifestQuery.Extents(source.manifest(), from, source.to()));
      for (Extent extent : page) {
        for (int i = 0; i < extent.replicas().size(); i++) {
          NodeFanOut.add(held, extent.replicas().get(i).node(), extent.storedKey(i));
        }
      }
      fanOut.askInBatches(held, ControlRequest.MAX_ITEMS, DedupNodeRequest.Restamp::new);
      from = page.isEmpty() ? source.to() : page.get(page.size() - 1).end();
    }
  }

  /**
   * A version that was deleted meanwhile needs nothing. Any failure but that and damage ends the
   * job.
   */
  private synchronized void passOver(ObjectName name, Refusal refusal) {
    if (refusal.reason() == RefusalReason.DAMAGED) {
      LOG.warn("{} stays under its old policy: {}", name, refusal.getMessage());
      damagedObjects++;
    } else if (refusal.reason() != RefusalReason.MISSING
        && refusal.reason() != RefusalReason.NO_SUCH_KEY) {
      throw refusal;
    }
  }

  private synchronized void report(long size, boolean rewritten) {
    checkedBytes += size;
    if (rewritten) {
      result =
          new JobResult.PolicyApplied(
              result.objectsRewritten() + 1, result.bytesRewritten() + size);
    }
    job.report(
        new JobProgress(checkedBytes, Math.max(checkedBytes, totalBytes), JobProgress.Unit.BYTES),
        result);
  }
}
