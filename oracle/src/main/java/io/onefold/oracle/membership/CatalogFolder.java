package io.onefold.oracle.membership;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.disk.DurableFiles;
import io.onefold.disk.FolderLabel;
import io.onefold.oracle.store.DatabaseFolders;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Optional;
import java.util.random.RandomGenerator;

/**
 * An oracle's folder: its label, its group membership, the Raft log and LevelDB. Any thread may
 * read it, but only one may update it at a time. Updates are durable when they return.
 */
public final class CatalogFolder {
  public static final String KIND = "catalog";

  private static final String MEMBERSHIP_FILE = "GROUP";

  private final Path path;
  private final DatabaseFolders databases;
  private volatile FolderLabel label;
  private volatile Optional<RaftGroupIdentity> membership;

  /** Labels an empty folder. Refuses a foreign or incomplete folder without changing it. */
  public CatalogFolder(Path path, RandomGenerator random) {
    this.path = path;
    this.databases = new DatabaseFolders(path);
    this.label = FolderLabel.open(path, KIND, random);
    this.membership = readMembership();
    // These are created in this order: membership file, database, log.
    if (Files.exists(log()) && membership.isEmpty()) {
      throw damaged("it has lost its file " + MEMBERSHIP_FILE);
    } else if ((Files.exists(log()) || label.cluster().isPresent()) && !databases.exist()) {
      throw damaged("it has lost its database");
    } else if (membership.isEmpty() && databases.hasIncoming()) {
      throw damaged("a restore was cut off");
    }
  }

  public PeerId id() {
    return new PeerId(label.id());
  }

  public DatabaseFolders databases() {
    return databases;
  }

  public Path log() {
    return path.resolve("log");
  }

  public Optional<RaftGroupIdentity> membership() {
    return membership;
  }

  public boolean isRestored() {
    return membership.isEmpty() && databases.exist();
  }

  public void saveMembership(RaftGroupIdentity updated) {
    String text = "%016x %s\n".formatted(updated.group(), updated.founder() ? "founder" : "member");
    DurableFiles.replace(path.resolve(MEMBERSHIP_FILE), text.getBytes(UTF_8));
    membership = Optional.of(updated);
  }

  public boolean hasClusterId() {
    return label.cluster().isPresent();
  }

  public void saveClusterId(String cluster) {
    label = label.join(path, cluster);
  }

  public int format() {
    return label.format();
  }

  public void raiseFormat(int format) {
    label = label.raise(path, format);
  }

  /**
   * Builds the error for a damaged folder. An oracle that has lost its votes must not vote again.
   */
  public Refusal damaged(String cause) {
    return new Refusal(
        RefusalReason.DAMAGED,
        "cannot use the catalog in %s: %s. Move the folder away; the oracle then catches up from"
                .formatted(path, cause)
            + " the others, or if there are none, `onefold catalog restore` fills it");
  }

  private Optional<RaftGroupIdentity> readMembership() {
    try {
      String text = new String(Files.readAllBytes(path.resolve(MEMBERSHIP_FILE)), UTF_8).strip();
      if (!text.matches("[0-9a-f]{16} (founder|member)")) {
        throw damaged("its file " + MEMBERSHIP_FILE + " is damaged");
      }
      return Optional.of(
          new RaftGroupIdentity(
              HexFormat.fromHexDigitsToLong(text, 0, 16), text.endsWith("founder")));
    } catch (NoSuchFileException e) {
      return Optional.empty();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
