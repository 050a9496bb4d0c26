package io.minvfs.cli.copy;

import io.minvfs.cli.console.Failure;
import io.minvfs.cli.console.HostNames;
import io.minvfs.cli.host.HostEntry;
import io.minvfs.cli.tree.VolumePaths;
import io.minvfs.volume.FileType;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Visits the sources of a {@code put}, depth first, pairing each entry with its path on the volume.
 * Unlike {@link Files#walkFileTree}, it can follow the top symlink and no other, and needs one
 * {@code stat} for each entry. Its memory grows with the depth alone.
 */
final class HostWalk {
  /** What to do at each step. A failure ends the walk, and is given the path that it is about. */
  interface Visitor {
    /** Visits a file of any kind. A directory comes before its entries. */
    void visit(HostEntry entry, String target) throws IOException;

    default void leaveDirectory(HostEntry entry, String target) throws IOException {}

    default void skipped(Path path, String why) {}
  }

  private record Level(
      HostEntry entry, String target, DirectoryStream<Path> stream, Iterator<Path> entries) {}

  /** One source, and the path of its copy. */
  record Top(HostEntry entry, String target) {}

  private final List<Top> tops;
  private final @Nullable Object imageKey;

  /** The walk leaves out {@code image}, the directory of the chips that are being written. */
  HostWalk(List<Top> tops, Path image) throws IOException {
    this.tops = tops;
    this.imageKey = Files.isDirectory(image) ? HostEntry.read(image).key() : null;
  }

  void walk(Visitor visitor) throws IOException {
    for (Top top : tops) {
      walk(top, visitor);
    }
  }

  private void walk(Top top, Visitor visitor) throws IOException {
    Deque<Level> levels = new ArrayDeque<>();
    String target = top.target();
    try {
      visit(top.entry(), target, levels, visitor);
      while (!levels.isEmpty()) {
        Level level = levels.getFirst();
        if (level.entries().hasNext()) {
          Path path = level.entries().next();
          String name = HostNames.text(Objects.requireNonNull(path.getFileName()), path);
          target = VolumePaths.join(level.target(), name);
          visit(HostEntry.read(path, LinkOption.NOFOLLOW_LINKS), target, levels, visitor);
        } else {
          target = level.target();
          levels.removeFirst().stream().close();
          visitor.leaveDirectory(level.entry(), target);
        }
      }
    } catch (FileSystemException e) {
      throw e;
    } catch (IOException e) {
      throw Failure.at(target, e);
    } finally {
      for (Level level : levels) {
        level.stream().close();
      }
    }
  }

  @SuppressWarnings("StreamResourceLeak") // The walk closes each level's stream.
  private void visit(HostEntry entry, String target, Deque<Level> levels, Visitor visitor)
      throws IOException {
    if (entry.key().equals(imageKey)) {
      visitor.skipped(entry.path(), "it is the image of this volume");
    } else {
      visitor.visit(entry, target);
      if (entry.type() == FileType.DIRECTORY) {
        DirectoryStream<Path> stream = Files.newDirectoryStream(entry.path());
        levels.addFirst(new Level(entry, target, stream, stream.iterator()));
      }
    }
  }
}
