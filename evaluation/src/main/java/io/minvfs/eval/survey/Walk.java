package io.minvfs.eval.survey;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.minvfs.eval.survey.EntryStat.Kind;
import java.io.Closeable;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Supplier;

/**
 * A depth-first walk that takes one entry a step. Between steps its whole state is one position for
 * each open directory and the hard links seen, so it can be saved anywhere, even in the middle of a
 * huge directory. A failure below the top is reported, and the walk goes on.
 */
public final class Walk implements Closeable {
  /** Told of everything that a walk meets. */
  public interface Visitor {
    /** Meets the top directory. */
    void top(EntryStat attributes);

    /** Meets a name below the top. {@code again} says that its file was met under another. */
    void entry(byte[] name, EntryStat attributes, boolean again);

    /** Returns whether to look for holes in a file, which costs several more system calls. */
    default boolean wantsHolesOf(EntryStat file) {
      return false;
    }

    /** Takes the place of {@link #entry} for a file found to have data only between these pairs. */
    default void sparseFile(byte[] name, EntryStat attributes, long[] dataRanges) {}

    /** Learns where to find each file below the top, once however many names it has. */
    default void located(Supplier<String> path) {}

    /** Learns how many entries a directory had, once all are read. */
    default void listed(long entries, long directoryBytes) {}

    /** Learns of an entry or a directory's contents that the walk had to leave out. */
    void skipped(String path, String reason, boolean vanished);
  }

  /** An open directory, and how far the walk has come in it. */
  private static final class Level {
    final Directory directory;
    final EntryStat attributes;
    long entries;
    byte[] lastName = {};

    Level(Directory directory, EntryStat attributes) {
      this.directory = directory;
      this.attributes = attributes;
    }
  }

  private final Tree tree;
  private final Visitor visitor;
  private final BiPredicate<EntryStat, byte[]> ignored;
  private final List<Level> levels = new ArrayList<>();
  private final Set<EntryStat.Id> ancestors = new HashSet<>();
  private final InodeSet linked = new InodeSet();

  /** {@code ignored} picks, by directory and name, entries to treat as absent. */
  Walk(Tree tree, Visitor visitor, BiPredicate<EntryStat, byte[]> ignored) {
    this.tree = tree;
    this.visitor = visitor;
    this.ignored = ignored;
  }

  /** Walks a whole tree. */
  public static void over(Tree tree, Visitor visitor) throws IOException {
    try (Walk walk = new Walk(tree, visitor, (directory, name) -> false)) {
      walk.start();
      while (!walk.isDone()) {
        walk.step();
      }
    }
  }

  void start() throws IOException {
    visitor.top(push(tree.open()).attributes);
  }

  boolean isDone() {
    return levels.isEmpty();
  }

  void step() throws IOException {
    Level level = deepest();
    try {
      if (!advance(level)) {
        visitor.listed(level.entries, level.attributes.size());
        pop();
        return;
      }
    } catch (IOException e) {
      pop();
      report(e);
      return;
    }
    EntryStat entry;
    try {
      entry = level.directory.statEntry();
    } catch (IOException e) {
      report(e);
      return;
    }
    if (entry.kind() == Kind.DIRECTORY) {
      descend(level, entry);
    } else {
      boolean again = entry.links() > 1 && !linked.add(entry.device(), entry.inode());
      if (!again) {
        visitor.located(() -> path(level.lastName));
      }
      if (again || entry.kind() != Kind.FILE || !visitIfSparse(level, entry)) {
        visitor.entry(level.lastName, entry, again);
      }
    }
  }

  private boolean visitIfSparse(Level level, EntryStat file) {
    if (!visitor.wantsHolesOf(file)) {
      return false;
    }
    long[] data;
    try {
      data = level.directory.dataOfEntry(file.size());
    } catch (IOException mayNotBeOpened) {
      return false;
    }
    boolean sparse = !Arrays.equals(data, new long[] {0, file.size()});
    if (sparse) {
      visitor.sparseFile(level.lastName, file, data);
    }
    return sparse;
  }

  void save(DataOutput out) throws IOException {
    linked.save(out);
    out.writeInt(levels.size());
    for (Level level : levels) {
      out.writeLong(level.entries);
      out.writeInt(level.lastName.length);
      out.write(level.lastName);
    }
  }

  /** Takes the place of {@link #start}, and goes back to where a saved walk stood. */
  void restore(DataInput in) throws IOException {
    linked.restore(in);
    int depth = in.readInt();
    for (int i = 0; i < depth; i++) {
      long entries = in.readLong();
      byte[] lastName = new byte[in.readInt()];
      in.readFully(lastName);
      try {
        if (!reopen(entries, lastName) && i + 1 < depth) {
          visitor.skipped(path(lastName), "it went away while the scan was stopped", true);
          return;
        }
      } catch (IOException e) {
        if (i == 0) {
          throw e;
        }
        while (levels.size() > i) {
          pop();
        }
        report(e);
        return;
      }
    }
  }

  @Override
  public void close() throws IOException {
    while (!isDone()) {
      pop();
    }
  }

  /**
   * Opens the next level and moves to the entry that it had reached. If that entry is gone, the
   * count of entries before it is the best guide left, and the result is false.
   */
  private boolean reopen(long entries, byte[] lastName) throws IOException {
    Level level = push(openNextLevel());
    if (entries == 0) {
      return true;
    }
    while (advance(level)) {
      if (Arrays.equals(level.lastName, lastName)) {
        return true;
      }
    }
    pop();
    level = push(openNextLevel());
    boolean more = true;
    while (more && level.entries < entries - 1) {
      more = advance(level);
    }
    return false;
  }

  private Directory openNextLevel() throws IOException {
    return isDone() ? tree.open() : deepest().directory.openEntry();
  }

  private boolean advance(Level level) throws IOException {
    for (byte[] name = level.directory.next(); name != null; name = level.directory.next()) {
      if (!ignored.test(level.attributes, name)) {
        level.entries++;
        level.lastName = name;
        return true;
      }
    }
    return false;
  }

  private void descend(Level parent, EntryStat entry) {
    if (ancestors.contains(entry.id())) {
      visitor.skipped(path(parent.lastName), "it is mounted inside itself", false);
      return;
    }
    visitor.located(() -> path(parent.lastName));
    visitor.entry(parent.lastName, entry, false);
    if (tree.crossesMounts() || entry.device() == parent.attributes.device()) {
      try {
        push(parent.directory.openEntry(), entry);
      } catch (IOException e) {
        report(e);
      }
    }
  }

  private Level push(Directory directory) throws IOException {
    try {
      return push(directory, directory.attributes());
    } catch (IOException e) {
      directory.close();
      throw e;
    }
  }

  private Level push(Directory directory, EntryStat attributes) {
    Level level = new Level(directory, attributes);
    levels.add(level);
    ancestors.add(attributes.id());
    return level;
  }

  private void pop() throws IOException {
    Level level = levels.remove(levels.size() - 1);
    ancestors.remove(level.attributes.id());
    level.directory.close();
  }

  private Level deepest() {
    return levels.get(levels.size() - 1);
  }

  private void report(IOException failure) {
    String path = isDone() ? tree.name() : path(deepest().lastName);
    visitor.skipped(path, Tree.reason(failure), failure instanceof NoSuchFileException);
  }

  /** Returns the path of a name in the deepest open directory. */
  private String path(byte[] name) {
    StringBuilder path = new StringBuilder(tree.name().replaceFirst("/+$", ""));
    for (Level level : levels.subList(0, levels.size() - 1)) {
      path.append('/').append(new String(level.lastName, UTF_8));
    }
    return path.append('/').append(new String(name, UTF_8)).toString();
  }
}
