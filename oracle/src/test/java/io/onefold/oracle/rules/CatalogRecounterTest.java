package io.onefold.oracle.rules;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.block.DedupScope;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestChange.RecountStep;
import io.onefold.core.catalog.ManifestChange.Recounted;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.UploadChange;
import io.onefold.core.codec.Codecs;
import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.InMemoryKeyValueStore;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.OverlayView;
import io.onefold.core.kv.Table;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.LogicalUsage;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.ObjectVersion;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.core.rpc.ReplyCodec;
import io.onefold.oracle.CatalogRuleRegistryFactory;
import io.onefold.oracle.object.VersionTables;
import io.onefold.oracle.store.CommandApplier;
import io.onefold.oracle.store.LogCommand;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

/** Two oracles that apply the same log, one of which has wrong counts. */
class CatalogRecounterTest {
  record Header(long length, long users, boolean committed) {}

  private static final String BUCKET = "bucket";
  private static final Table<Header> HEADERS = new Table<>('M', Header.class);
  private static final Table<Long> LIST_USERS = new Table<>('m', Long.class);
  private static final Table<Long> BY_NODES = new Table<>('P', Long.class);
  private static final Table<LogicalUsage> USAGE = new Table<>('c', LogicalUsage.class);

  private final CatalogRuleRegistry rules = CatalogRuleRegistryFactory.create();
  private final CommandApplier commands = new CommandApplier(rules);
  private final CommandApplier healthyCommands =
      new CommandApplier(CatalogRuleRegistryFactory.create());
  private final InMemoryKeyValueStore healthy = new InMemoryKeyValueStore();
  private final InMemoryKeyValueStore damaged = new InMemoryKeyValueStore();
  private final Random random = new Random(1);
  private final LogCommand.Client client = new LogCommand.Client(1, 1);
  private boolean damagedLeads = true;
  private Epoch epoch = Epoch.ZERO;
  private long index;
  private long names;

  private void createCluster(int format) {
    apply(new LogCommand.Enrol(client.nonce()));
    epoch = change(new ClusterChange.CreateCluster("cluster", 1, format)).epoch();
    change(new BucketChange.Create(BUCKET, new DedupScope(2), "", Map.of()));
  }

  /** Returns the reply of the leader. */
  private <R> R apply(LogCommand<R> command) {
    byte[] entry =
        Codecs.of(LogCommand.Stamped.class).encode(new LogCommand.Stamped(++index, command));
    byte[] healthyReply = healthyCommands.apply(healthy, index, entry);
    byte[] damagedReply = commands.apply(damaged, index, entry);
    return ReplyCodec.open(command, damagedLeads ? damagedReply : healthyReply);
  }

  private <R> R change(CatalogChange<R> change) {
    List<byte[]> encoded = List.of(Codecs.of(CatalogChange.class).encode(change));
    return ReplyCodec.open(
        change, apply(new LogCommand.Batch(client, index, encoded)).orElseThrow().get(0));
  }

  private NewManifest manifest() {
    UniqueName name = new UniqueName(epoch, 0, ++names);
    Replica replica = new Replica(new NodeId(random.nextInt(4)), name);
    int length = 1 + random.nextInt(1_000);
    Extent extent = new Extent(0, length, Fingerprint.random(random), List.of(replica));
    return new NewManifest(new ManifestId(name), length, List.of(extent));
  }

  private static ObjectName name(String key) {
    return new ObjectName(BUCKET, key);
  }

  private void put(String key) {
    change(
        new ObjectChange.Put(
            name(key),
            manifest(),
            "etag",
            Optional.empty(),
            DedupScope.CLUSTER,
            ObjectMetadata.NONE,
            WriteCondition.NONE));
  }

  private void upload(String key, boolean complete) {
    Bucket bucket = rules.answer(healthy, new BucketQuery.GetBucket(BUCKET));
    UploadId id =
        change(
            new UploadChange.Start(
                name(key), bucket.storage(), ObjectMetadata.NONE, Optional.empty()));
    List<UploadChange.ChosenPart> parts = new ArrayList<>();
    for (int number = 1; number <= 2; number++) {
      NewManifest part = manifest();
      change(new UploadChange.PutPart(name(key), id, number, part, "etag", Optional.empty()));
      parts.add(new UploadChange.ChosenPart(number, part.id()));
    }
    if (complete) {
      change(
          new UploadChange.Complete(
              name(key), id, parts, "etag", Optional.empty(), WriteCondition.NONE));
    }
  }

  private void copy(String from, String to) {
    VersionTables.CURRENT
        .get(healthy, name(from).row())
        .flatMap(ObjectVersion::content)
        .ifPresent(
            content ->
                change(
                    new ObjectChange.Share(
                        name(to), content, ObjectMetadata.NONE, WriteCondition.NONE)));
  }

  private void delete(String key) {
    change(
        new ObjectChange.Delete(
            BUCKET, List.of(new ObjectChange.Target(key, Optional.empty(), WriteCondition.NONE))));
  }

  private void drop() {
    while (rules.answer(damaged, new ManifestQuery.Droppable(index))
        || rules.answer(healthy, new ManifestQuery.Droppable(index))) {
      change(new ManifestChange.Drop(index));
    }
  }

  private void work() {
    String key = "key" + random.nextInt(1_500);
    switch (random.nextInt(8)) {
      case 0, 1 -> put(key);
      case 2 -> upload(key, random.nextInt(4) > 0);
      case 3, 4 -> copy("key" + random.nextInt(1_500), key);
      case 5 -> delete(key);
      case 6 -> drop();
      default -> change(new BucketChange.SetVersioning(BUCKET, random.nextInt(4) == 0));
    }
  }

  private Recounted recount(Runnable betweenSteps) {
    long repaired = 0;
    List<String> lost = new ArrayList<>();
    for (RecountStep next = RecountStep.START; ; next = RecountStep.CONTINUE) {
      Recounted step = change(new ManifestChange.Recount(next));
      repaired += step.repaired();
      lost.addAll(step.lostObjects());
      if (step.last()) {
        change(new ManifestChange.Recount(RecountStep.FINISH));
        return new Recounted(repaired, lost, true);
      }
      betweenSteps.run();
    }
  }

  private <V> void damage(Table<V> table, int count, UnaryOperator<V> change) {
    List<Table.Row<V>> rows = table.all(damaged);
    for (int i = 0; i < count; i++) {
      Table.Row<V> row = rows.get(i * (rows.size() / count));
      table.put(damaged, row.key(), change.apply(row.value()));
    }
  }

  private static Header plus(Header header, long users) {
    return new Header(header.length(), header.users() + users, true);
  }

  /** All rows but the stored replies. */
  private static Map<String, String> rows(KeyValueView view) {
    Map<String, String> rows = new TreeMap<>();
    try (Cursor row = view.scan(new byte[0], new byte[] {'A'})) {
      while (row.next()) {
        rows.put(
            (char) row.key()[0] + HexFormat.of().formatHex(row.key()),
            HexFormat.of().formatHex(row.value()));
      }
    }
    return rows;
  }

  private void assertOraclesAgree() {
    drop();
    assertThat(rows(damaged)).isEqualTo(rows(healthy));
    assertThat(CatalogRecounter.ERRORS.all(damaged)).isEmpty();
    assertThat(CatalogRecounter.PROGRESS.all(damaged)).isEmpty();
  }

  @Test
  void changesBetweenTheStepsNeitherHideAWrongCountNorMakeOne() {
    createCluster(2);
    Runnable busy =
        () -> {
          for (int i = 0; i < 100; i++) {
            work();
          }
        };
    for (int i = 0; i < 30; i++) {
      busy.run();
    }
    assertThat(recount(busy)).isEqualTo(new Recounted(0, List.of(), true));

    drop();
    damage(HEADERS, 20, header -> plus(header, 1));
    damage(LIST_USERS, 10, users -> users + 2);
    damage(BY_NODES, 2, count -> count - 1);
    damage(USAGE, 1, usage -> usage.plus(new LogicalUsage(-3, 77)));
    assertThat(recount(busy)).isEqualTo(new Recounted(34, List.of(), true));
    assertOraclesAgree();
  }

  @Test
  void anOracleThatNeedsMoreStepsThanTheLeaderStillFinishes() {
    damageMoreCountsThanOneStepRepairs();
    damagedLeads = false;
    assertThat(recount(() -> {}).repaired()).isZero();
    assertThat(rules.recounter().findings()).isEqualTo(new CatalogRecounter.Findings(300, 0));
    assertOraclesAgree();

    recount(() -> {});
    assertThat(rules.recounter().findings()).isEqualTo(CatalogRecounter.Findings.NONE);
  }

  @Test
  void anOracleThatNeedsFewerStepsThanTheLeaderStartsNoOtherRecount() {
    damageMoreCountsThanOneStepRepairs();
    assertThat(recount(() -> {}).repaired()).isEqualTo(300);
    assertOraclesAgree();
  }

  private void damageMoreCountsThanOneStepRepairs() {
    createCluster(2);
    for (int i = 0; i < 300; i++) {
      put("key" + i);
    }
    damage(HEADERS, 300, header -> plus(header, 1));
  }

  @Test
  void aRowWhoseLookupIsStaleIsRewritten() {
    createCluster(2);
    put("single");
    Table.Row<Header> overwritten = HEADERS.all(damaged).get(0);
    copy("single", "its copy");
    InMemoryKeyValueStore stale = new InMemoryKeyValueStore();
    HEADERS.put(stale, overwritten.key(), overwritten.value());
    OverlayView entries =
        new OverlayView(
            new KeyValueView() {
              @Override
              public byte @Nullable [] get(byte[] key) {
                return (stale.get(key) == null ? damaged : stale).get(key);
              }

              @Override
              public Cursor scan(byte[] prefix, byte[] from) {
                return damaged.scan(prefix, from);
              }
            });

    assertThat(
            rules.apply(entries, index, new ManifestChange.Recount(RecountStep.START)).repaired())
        .isOne();
    assertThat(HEADERS.get(entries, overwritten.key()).orElseThrow().users()).isEqualTo(2);
  }

  @Test
  void aLowCountIsRaisedAlsoWhenItsManifestWaitsToBeDropped() {
    createCluster(2);
    put("single");
    copy("single", "its copy");
    damage(HEADERS, 1, header -> plus(header, -1));
    upload("list", true);
    copy("list", "another copy");
    damage(LIST_USERS, 1, users -> users - 1);
    delete("single");

    assertThat(recount(() -> {})).isEqualTo(new Recounted(2, List.of(), true));
    delete("list");
    assertOraclesAgree();
  }

  @Test
  void objectsThatALowCountHasDroppedAreNamedAndCanBeDeleted() {
    createCluster(2);
    put("single");
    copy("single", "lost single");
    damage(HEADERS, 1, header -> plus(header, -1));
    upload("list", true);
    copy("list", "lost list");
    damage(LIST_USERS, 1, users -> users - 1);
    List.of("single", "list").forEach(this::delete);
    drop();

    assertThat(recount(() -> {}).lostObjects())
        .containsExactly("bucket/lost list", "bucket/lost single");
    assertThat(rules.recounter().findings().irreparable()).isEqualTo(2);
    List.of("lost single", "lost list").forEach(this::delete);
    assertThat(recount(() -> {})).isEqualTo(new Recounted(0, List.of(), true));
    assertOraclesAgree();
  }

  @Test
  void formatOneRefusesARecountAndKeepsItsRules() {
    createCluster(1);
    put("single");
    copy("single", "its copy");
    damage(HEADERS, 1, header -> plus(header, -1));
    delete("single");
    assertThatThrownBy(() -> recount(() -> {})).hasMessageContaining("onefold upgrade");
    assertThatThrownBy(() -> delete("its copy")).hasMessageContaining("has been deleted");
  }
}
