package io.onefold.coordinator;

import io.onefold.cluster.session.LeaseTracker;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.core.block.Block;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.PackedBlocks;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.catalog.CatalogQuery;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.codec.Formats;
import io.onefold.core.erasure.VerifiedWholeExtentReader;
import io.onefold.core.kv.InMemoryKeyValueStore;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.EpochLease;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.AcknowledgedCatalogState;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.NodeRecord;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.Topology;
import io.onefold.core.topology.TopologyProvider;
import io.onefold.node.LocalNodes;
import io.onefold.node.NodeDependencies;
import io.onefold.node.StorageNode;
import io.onefold.oracle.CatalogRuleRegistryFactory;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.session.RestoreRules;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/**
 * Real nodes and the real catalog rules, called directly, with a clock and outages that a test
 * sets.
 */
public final class InMemoryCluster implements Catalog, NodeClient, TopologyProvider, AutoCloseable {
  public static final int EXTENT_BYTES = 4096;

  public final ClusterContext context;
  public volatile long nowMillis = 1_700_000_000_000L;

  private final CatalogRuleRegistry rules = CatalogRuleRegistryFactory.create();
  private final InMemoryKeyValueStore rows = new InMemoryKeyValueStore();
  private final StoredBlockCodec packer = new StoredBlockCodec();
  private final LeaseTracker leases = new LeaseTracker();
  private final Map<NodeId, Duration> down = new ConcurrentHashMap<>();
  private final Map<NodeId, Class<?>> failing = new ConcurrentHashMap<>();
  private final LocalNodes local;
  private final List<StorageNode> nodes;

  /** {@code zones} has a letter for each node, which names its zone. */
  public InMemoryCluster(Path folder, int replicas, String zones) {
    this(folder, replicas, zones, Formats.NEWEST);
  }

  public InMemoryCluster(Path folder, int replicas, String zones, int format) {
    Clock clock = ((InstantSource) () -> Instant.ofEpochMilli(nowMillis)).withZone(ZoneOffset.UTC);
    context = new ClusterContext(this, this, this, leases, clock, Runnable::run);
    change(new ClusterChange.CreateCluster("test", replicas, format));
    change(new BucketChange.Create("bucket", DedupScope.random(new Random(1)), "", Map.of()));
    NodeDependencies nodeContext =
        new NodeDependencies(
            this, () -> new AcknowledgedCatalogState(state().epoch(), false), packer, clock);
    local =
        LocalNodes.open(
            folder, zones.length(), OptionalLong.of(1L << 30), nodeContext, new SecureRandom());
    local.raiseFormat(format);
    nodes = local.all();
    ProcessAddress address = new ProcessAddress("localhost", 1);
    List<NodeRecord> records =
        IntStream.range(0, zones.length())
            .mapToObj(
                node ->
                    new NodeRecord(
                        id(node),
                        1,
                        address,
                        zones.substring(node, node + 1),
                        false,
                        NodeLifecycle.SERVING))
            .toList();
    Epoch session = change(new ClusterChange.OpenSession(1, address, records, Map.of())).epoch();
    change(new ClusterChange.CloseSession(1, session));
    leases.begin(session);
  }

  public synchronized void advanceClock(Duration time) {
    nowMillis += time.toMillis();
  }

  public NodeId id(int node) {
    return nodes.get(node).id();
  }

  public void stop(int node, Duration downtime) {
    down.put(id(node), downtime);
  }

  public void start(int node) {
    down.remove(id(node));
  }

  /** Begins a new incarnation of the catalog, as a restore does. */
  public synchronized void restoreCatalog() {
    RestoreRules.begin(rows, nowMillis);
  }

  /** Makes a node that stays up fail every control request of this type. */
  public void failRequests(int node, Class<?> type) {
    failing.put(id(node), type);
  }

  /** Stores an object of one extent on these nodes. Equal seeds give equal content. */
  public ExtentPosition put(int seed, int... on) {
    return put(List.of(block(seed)), Compression.NONE, on);
  }

  /** Stores an object of one extent, which has a block for each seed. */
  public ExtentPosition put(List<Integer> seeds, int... on) {
    return put(seeds.stream().map(InMemoryCluster::block).toList(), Compression.NONE, on);
  }

  /** A block of random bytes. Equal seeds give equal blocks. */
  public static Block block(int seed) {
    byte[] data = new byte[EXTENT_BYTES];
    new Random(seed).nextBytes(data);
    return new Block(Fingerprint.sha256(data), data, 0, data.length);
  }

  /** Stores an object of one extent with these blocks. */
  public ExtentPosition put(List<Block> blocks, Compression compression, int... on) {
    int length = blocks.stream().mapToInt(Block::length).sum();
    PackedBlocks packed = packer.pack(blocks, compression, DedupScope.CLUSTER);
    leases.advance(state().epoch());
    try (EpochLease lease = leases.open()) {
      ExtentPosition position = new ExtentPosition(new ManifestId(lease.nextName()), 0);
      List<Replica> replicas = new ArrayList<>();
      for (int node : on) {
        replicas.add(new Replica(id(node), lease.nextName()));
        call(
            id(node),
            new DataRequest.Store(
                new ExtentReference(replicas.get(replicas.size() - 1).reference(), position),
                packed));
      }
      Extent extent =
          new Extent(
              0, length, ExtentRecipe.of(blocks, DedupScope.CLUSTER).fingerprint(), replicas);
      change(
          new ObjectChange.Put(
              new ObjectName("bucket", position.manifest().name().toString()),
              new NewManifest(position.manifest(), length, List.of(extent)),
              "etag",
              Optional.empty(),
              DedupScope.CLUSTER,
              new ObjectMetadata(Map.of(), Map.of()),
              WriteCondition.NONE));
      return position;
    }
  }

  /** The nodes that the catalog names for an extent. Each that is up must be able to read it. */
  public List<Integer> holders(ExtentPosition position) {
    Extent extent = context.entriesAt(List.of(position)).get(0).extent();
    IntStream.range(0, extent.nodes().size())
        .filter(index -> !down.containsKey(extent.nodes().get(index)))
        .forEach(
            index ->
                call(
                    extent.nodes().get(index),
                    new DataRequest.Read(extent.storedKey(index), 0, extent.length())));
    return IntStream.range(0, nodes.size())
        .filter(node -> extent.nodes().contains(id(node)))
        .boxed()
        .toList();
  }

  public List<Long> storedBytes() {
    return nodes.stream().map(node -> node.report(false).storedBytes()).toList();
  }

  /** The entries of the object that starts at this position. */
  public List<Extent> extents(ExtentPosition position) {
    return query(new ManifestQuery.Extents(position.manifest(), 0, Long.MAX_VALUE));
  }

  /** Reads an object from the nodes that are up, and returns its blocks' fingerprints, verified. */
  public List<Fingerprint> read(ExtentPosition position) {
    return extents(position).stream()
        .flatMap(
            extent ->
                new VerifiedWholeExtentReader(this, packer)
                    .read(extent.source(), node -> !down.containsKey(node)).blocks().stream())
        .map(PackedBlock::fingerprint)
        .toList();
  }

  public long totalStoredBytes() {
    return nodes.stream().mapToLong(node -> node.report(false).storedBytes()).sum();
  }

  /** The number of different extents on each node. */
  public List<Long> storedExtents() {
    return nodes.stream().map(node -> node.report(false).extents()).toList();
  }

  @Override
  public synchronized <R> R change(CatalogChange<R> change) {
    return rules.apply(rows, nowMillis, change);
  }

  @Override
  public synchronized <R> R query(CatalogQuery<R> query) {
    return rules.answer(rows, query);
  }

  @Override
  public <R> R call(NodeId node, DataRequest<R> request) {
    return reach(node).handle(request);
  }

  @Override
  public <R> CompletableFuture<R> ask(NodeId node, ControlRequest<R> request) {
    if (request.getClass().equals(failing.get(node))) {
      return CompletableFuture.failedFuture(new Refusal(RefusalReason.INTERNAL, "I/O error"));
    }
    return CompletableFuture.supplyAsync(() -> reach(node).handle(request), Runnable::run);
  }

  @Override
  public Topology topology() {
    Map<NodeId, ObservedNode> statuses = new LinkedHashMap<>();
    for (NodeRecord node : query(new ClusterQuery.Members())) {
      Duration downtime = down.get(node.id());
      statuses.put(
          node.id(),
          downtime == null
              ? new ObservedNode(node, Optional.of(reach(node.id()).report(false)), Duration.ZERO)
              : new ObservedNode(node, Optional.empty(), downtime));
    }
    ClusterRecord state = state();
    leases.advance(state.epoch());
    return new Topology(state, statuses);
  }

  @Override
  public Topology refresh() {
    // No session holds the fence back, so a new epoch moves it.
    change(new ClusterChange.AdvanceEpoch(false));
    return topology();
  }

  private ClusterRecord state() {
    return query(new ClusterQuery.State()).orElseThrow();
  }

  private StorageNode reach(NodeId id) {
    return nodes.stream()
        .filter(node -> node.id().equals(id) && !down.containsKey(id))
        .findAny()
        .orElseThrow(() -> new Refusal(RefusalReason.UNAVAILABLE, "node " + id + " is down"));
  }

  @Override
  public void close() {
    local.close();
    packer.close();
  }
}
