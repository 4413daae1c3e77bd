package io.onefold.systemtest.crash;

import static java.util.Objects.requireNonNull;

import io.onefold.disk.DurableFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Tracks which of a folder's contents are synced, from the trace that {@code sync-tracer.c} writes.
 * This state outlasts a process, as the page cache does. Not thread-safe.
 *
 * <p>Changes to a folder's entries reach the disk in order, but independently of other folders.
 */
final class TracedDisk {
  /** The call that a process was killed before, or that was made to fail. */
  record Fault(boolean isKill, String call, Path path) {}

  private sealed interface Inode {}

  private record RegularFile(long number) implements Inode {}

  private static final class Directory implements Inode {
    /** The durable listing, then each later one. */
    final List<Map<String, Inode>> states = new ArrayList<>(List.of(Map.of()));

    void list(Map<String, Inode> names) {
      if (!names.equals(states.get(states.size() - 1))) {
        states.add(names);
      }
    }

    void sync() {
      states.subList(0, states.size() - 1).clear();
    }

    void keep(Inode child) {
      for (int state = 0; state < states.size(); state++) {
        if (states.get(state).containsValue(child)) {
          states.subList(0, state).clear();
          return;
        }
      }
    }
  }

  private final Path root;
  private final Path record;
  private final Map<Long, Directory> directories = new HashMap<>();

  TracedDisk(Path folder) throws IOException {
    root = Files.createDirectories(folder.resolve("data")).toRealPath();
    record = Files.createDirectories(folder.resolve("record")).toRealPath();
  }

  Path root() {
    return root;
  }

  Path record() {
    return record;
  }

  /** Reads the trace of a process that has ended, and returns the injected faults. */
  List<Fault> readEvents() throws IOException {
    List<Fault> faults = new ArrayList<>();
    Path events = record.resolve("events");
    for (String line : Files.readAllLines(events)) {
      String[] words = line.split(" ", -1);
      switch (words[0]) {
        case "list" -> directory(words[1]).list(names(words));
        case "sync" -> directory(words[1]).sync();
        case "keep" -> {
          long child = Long.parseLong(words[2]);
          directory(words[1])
              .keep(directories.containsKey(child) ? directory(words[2]) : new RegularFile(child));
        }
        case "gone" -> directories.remove(Long.valueOf(words[1]));
        case "fail", "kill" ->
            faults.add(
                new Fault(words[0].equals("kill"), words[1], Path.of(line.split(" ", 3)[2])));
        default -> throw new IOException("the tracer wrote an unknown event: " + line);
      }
    }
    Files.delete(events);
    return faults;
  }

  private Map<String, Inode> names(String[] words) {
    Map<String, Inode> names = new TreeMap<>();
    for (String entry : Arrays.asList(words).subList(2, words.length)) {
      String[] parts = entry.split(":", -1);
      names.put(
          parts[0],
          parts[1].equals("d") ? directory(parts[2]) : new RegularFile(Long.parseLong(parts[2])));
    }
    return names;
  }

  private Directory directory(String inode) {
    return directories.computeIfAbsent(Long.valueOf(inode), absent -> new Directory());
  }

  /** Replaces the folder by what the power cut leaves of it, all of which is then durable. */
  void cutPower(PowerCut cut) throws IOException {
    Path image = root.resolveSibling("image");
    write(requireNonNull(directories.get(inodeOf(root))), image, cut);
    DurableFiles.delete(root);
    DurableFiles.list(record).forEach(DurableFiles::delete);
    directories.clear();
    Files.move(image, root);
    markDurable(root);
  }

  private void write(Inode inode, Path path, PowerCut cut) throws IOException {
    if (inode instanceof Directory directory) {
      Files.createDirectory(path);
      for (Map.Entry<String, Inode> name : cut.names(directory.states).entrySet()) {
        write(name.getValue(), path.resolve(name.getKey()), cut);
      }
    } else if (inode instanceof RegularFile file) {
      Path disk = record.resolve(file.number() + ".disk");
      byte[] synced = Files.exists(disk) ? Files.readAllBytes(disk) : new byte[0];
      byte[] cached = Files.readAllBytes(record.resolve(file.number() + ".cache"));
      Files.write(path, cut.content(path, synced, cached));
    }
  }

  private Inode markDurable(Path path) throws IOException {
    long number = inodeOf(path);
    if (!Files.isDirectory(path)) {
      Files.createLink(record.resolve(number + ".cache"), path);
      Files.copy(path, record.resolve(number + ".disk"));
      return new RegularFile(number);
    }
    Map<String, Inode> names = new TreeMap<>();
    for (Path entry : DurableFiles.list(path)) {
      names.put(entry.getFileName().toString(), markDurable(entry));
    }
    Directory directory = directory(Long.toString(number));
    directory.list(names);
    directory.sync();
    return directory;
  }

  /** Copies the folder as a process would find it now, so that an audit leaves it unchanged. */
  void copyTo(Path target) throws IOException {
    copy(root, target);
  }

  private static void copy(Path from, Path to) throws IOException {
    Files.copy(from, to);
    if (Files.isDirectory(from)) {
      for (Path entry : DurableFiles.list(from)) {
        copy(entry, to.resolve(entry.getFileName()));
      }
    }
  }

  private static long inodeOf(Path path) throws IOException {
    return (Long) Files.getAttribute(path, "unix:ino");
  }
}
