package io.minvfs.cli.files;

import com.google.gson.stream.JsonWriter;
import io.minvfs.cli.command.VolumeCommand;
import io.minvfs.cli.console.Failure;
import io.minvfs.cli.console.Json;
import io.minvfs.cli.tree.VolumePaths;
import io.minvfs.text.Printable;
import io.minvfs.volume.DirectoryCursor;
import io.minvfs.volume.DirectoryEntry;
import io.minvfs.volume.FileType;
import io.minvfs.volume.Stat;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code minvfs ls}. It holds one directory's names to sort them, and streams all else. */
@Command(name = "ls", description = "List directories.")
public final class LsCommand extends VolumeCommand {
  @Option(names = "-l", description = "Show mode, links, owner, size and time (UTC).")
  boolean detailed;

  @Option(
      names = {"-h", "--human-readable"},
      description = "With -l, show sizes as 1.5K or 23M.")
  boolean humanSizes;

  @Option(
      names = {"-R", "--recursive"},
      description = "List subdirectories too.")
  boolean recursive;

  @Option(
      names = {"-d", "--directory"},
      description = "List a directory itself, not what it holds.")
  boolean itself;

  @Option(
      names = {"-a", "-A", "-1"},
      description = "Accepted from habit: every name is always shown, one a line.")
  boolean[] habits = {};

  @Parameters(paramLabel = "PATH", description = "Default: /.")
  List<String> paths = List.of("/");

  private @Nullable JsonWriter entries;
  private boolean printedAny;

  public LsCommand() {
    super(false);
  }

  @Override
  protected void run(Volume volume) throws IOException {
    if (json()) {
      entries = Json.beginList("entries", out());
    }
    forEach(paths, path -> list(volume, path));
    if (entries != null) {
      Json.endList(entries, out());
    }
  }

  private void list(Volume volume, String top) throws IOException {
    Stat stat = detailed ? volume.stat(top, false) : VolumePaths.statTargetOrLink(volume, top);
    if (itself || stat.type() != FileType.DIRECTORY) {
      print(volume, top, top, volume.stat(top, false));
      return;
    }
    Set<Long> seen = new HashSet<>(Set.of(stat.inode()));
    Deque<String> waiting = new ArrayDeque<>(List.of(top));
    while (!waiting.isEmpty()) {
      List<String> below = listDirectory(volume, waiting.removeFirst(), seen);
      for (int i = below.size() - 1; i >= 0; i--) {
        waiting.addFirst(below.get(i));
      }
    }
  }

  /** Returns the subdirectories to list next. {@code seen} ends a loop in a damaged volume. */
  private List<String> listDirectory(Volume volume, String directory, Set<Long> seen)
      throws IOException {
    if (!json() && (recursive || paths.size() > 1)) {
      out().println((printedAny ? "\n" : "") + Printable.escape(directory) + ":");
      printedAny = true;
    }
    List<String> below = new ArrayList<>();
    for (String name : sortedNames(volume, directory)) {
      if (!detailed && !recursive && !json()) {
        out().println(Printable.escape(name));
        continue;
      }
      String path = VolumePaths.join(directory, name);
      try {
        Stat stat = volume.stat(path, false);
        print(volume, path, name, stat);
        if (recursive && stat.type() == FileType.DIRECTORY && seen.add(stat.inode())) {
          below.add(path);
        }
      } catch (IOException e) {
        throw Failure.at(path, e);
      }
    }
    return below;
  }

  private static List<String> sortedNames(Volume volume, String directory) throws IOException {
    List<String> names = new ArrayList<>();
    try (DirectoryCursor cursor = volume.openDirectory(directory)) {
      for (DirectoryEntry entry = cursor.next(); entry != null; entry = cursor.next()) {
        names.add(entry.name());
      }
    } catch (IOException e) {
      throw Failure.at(directory, e);
    }
    Collections.sort(names);
    return names;
  }

  private void print(Volume volume, String path, String name, Stat stat) throws IOException {
    printedAny = true;
    if (entries != null) {
      Json.write(StatText.toJson(volume, path, stat), entries);
    } else if (detailed) {
      String target = stat.type() == FileType.SYMLINK ? " -> " + volume.readLink(path) : "";
      out()
          .println(
              details(stat, volume.xattrs(path, false).names()) + Printable.escape(name + target));
    } else {
      out().println(Printable.escape(name));
    }
  }

  private String details(Stat stat, List<String> xattrs) {
    LocalDateTime modified =
        LocalDateTime.ofInstant(StatText.time(stat.modifyNanos()), ZoneOffset.UTC);
    return StatText.permissions(stat)
        + StatText.xattrMark(xattrs)
        + column(Long.toString(stat.links()), 2)
        + column(Integer.toUnsignedString(stat.uid()), 5)
        + column(Integer.toUnsignedString(stat.gid()), 5)
        + column(size(stat), humanSizes ? 5 : 10)
        + " "
        + modified.truncatedTo(ChronoUnit.MINUTES).toString().replace('T', ' ')
        + " ";
  }

  private String size(Stat stat) {
    if (stat.type().isDevice()) {
      return StatText.major(stat) + ", " + StatText.minor(stat);
    }
    return humanSizes ? StatText.humanSize(stat.size()) : Long.toString(stat.size());
  }

  private static String column(String text, int width) {
    return " ".repeat(1 + Math.max(0, width - text.length())) + text;
  }
}
