package io.onefold.disk;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.core.codec.Formats;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.random.RandomGenerator;

/**
 * The file {@code LABEL}, by which a folder names its kind, format version, identity and cluster.
 *
 * @param kind {@code process}, {@code node} or {@code catalog}
 * @param format the newest format that the folder may hold; older releases refuse the folder
 * @param id random, and made with the folder
 * @param cluster empty until the folder has joined a cluster
 */
public record FolderLabel(String kind, int format, long id, Optional<String> cluster) {

  private static final String FILE = "LABEL";

  /** Entries that an empty folder may have: lost+found, a lock file and a temporary label. */
  private static final Set<String> IGNORED = Set.of("lost+found", "LOCK", FILE + ".tmp");

  /**
   * Reads a folder's label, or gives a new one to a folder that is empty or missing. A new folder
   * has the first format until it is raised to the cluster's format. A folder of another kind or a
   * newer format, or with files but no label, is refused untouched.
   *
   * @param mountPoints entries that a new folder may have, because they have labels of their own
   */
  public static FolderLabel open(
      Path folder, String kind, RandomGenerator random, String... mountPoints) {
    return read(folder, kind, mountPoints)
        .orElseGet(
            () -> {
              FolderLabel label =
                  new FolderLabel(kind, Formats.FIRST, random.nextLong(), Optional.empty());
              DurableFiles.create(folder);
              label.write(folder);
              return label;
            });
  }

  /** As {@link #open}, but writes nothing: an empty folder has no label. */
  public static Optional<FolderLabel> read(Path folder, String kind, String... mountPoints) {
    Path file = folder.resolve(FILE);
    if (!Files.exists(file)) {
      if (DurableFiles.list(folder).stream()
          .map(entry -> entry.getFileName().toString())
          .filter(name -> !IGNORED.contains(name))
          .allMatch(List.of(mountPoints)::contains)) {
        return Optional.empty();
      }
      throw new Refusal(
          RefusalReason.FOREIGN,
          folder + " holds files but no " + FILE + ", so it is not Onefold's; use an empty folder");
    }
    try {
      Properties fields = new Properties();
      fields.load(new StringReader(Files.readString(file)));
      int format = Integer.parseInt(fields.getProperty("format", ""));
      if (format < Formats.FIRST || format > Formats.NEWEST) {
        throw new Refusal(
            RefusalReason.FOREIGN,
            "%s has format %d, and this release reads formats up to %d; run the release that wrote it"
                .formatted(folder, format, Formats.NEWEST));
      }
      if (!kind.equals(fields.getProperty("kind"))) {
        throw new Refusal(
            RefusalReason.FOREIGN,
            "%s is a %s folder, not a %s folder"
                .formatted(folder, fields.getProperty("kind"), kind));
      }
      long id = Long.parseUnsignedLong(fields.getProperty("id", ""), 16);
      return Optional.of(
          new FolderLabel(kind, format, id, Optional.ofNullable(fields.getProperty("cluster"))));
    } catch (IOException | IllegalArgumentException e) {
      throw new Refusal(RefusalReason.DAMAGED, "cannot read " + file + ": " + e, e);
    }
  }

  /** Writes the cluster into the label of a folder that has none; refuses one that has another. */
  public FolderLabel join(Path folder, String clusterId) {
    if (cluster.isPresent() && !cluster.get().equals(clusterId)) {
      throw new Refusal(
          RefusalReason.FOREIGN,
          "%s belongs to cluster %s, but the catalog is that of cluster %s"
                  .formatted(folder, cluster.get(), clusterId)
              + "; bring back the right catalog, or restore its backup. Nothing was deleted");
    }
    FolderLabel joined = new FolderLabel(kind, format, id, Optional.of(clusterId));
    if (cluster.isEmpty()) {
      joined.write(folder);
    }
    return joined;
  }

  /** Records that the folder may now hold this format. Never lowers it. */
  public FolderLabel raise(Path folder, int clusterFormat) {
    if (clusterFormat <= format) {
      return this;
    }
    FolderLabel raised = new FolderLabel(kind, clusterFormat, id, cluster);
    raised.write(folder);
    return raised;
  }

  private void write(Path folder) {
    String text =
        "format=%d\nkind=%s\nid=%016x\n".formatted(format, kind, id)
            + cluster.map(name -> "cluster=" + name + "\n").orElse("");
    DurableFiles.replace(folder.resolve(FILE), text.getBytes(UTF_8));
  }
}
