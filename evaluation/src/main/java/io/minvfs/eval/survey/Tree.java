package io.minvfs.eval.survey;

import io.minvfs.linux.Directories;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;

/**
 * A directory and all below it, on the host or on a volume. The top may be reached through a
 * symlink; no symlink below it is followed.
 */
public final class Tree {
  /** Opens the top directory. */
  interface Opener {
    Directory open() throws IOException;
  }

  private final String name;
  private final Opener opener;
  private final boolean knowsCapacity;
  private final boolean crossesMounts;

  Tree(String name, Opener opener, boolean knowsCapacity, boolean crossesMounts) {
    this.name = name;
    this.opener = opener;
    this.knowsCapacity = knowsCapacity;
    this.crossesMounts = crossesMounts;
  }

  public static Tree onHost(Path top) {
    return Directories.isAvailable()
        ? new Tree(top.toString(), () -> LinuxDirectory.open(top), true, true)
        : portable(top);
  }

  static Tree portable(Path top) {
    return new Tree(top.toString(), () -> new PortableDirectory(top), false, true);
  }

  public static Tree onVolume(Volume volume, String top) {
    return new Tree(top, () -> new VolumeDirectory(volume, top), true, true);
  }

  /** Returns the same tree without the contents of the file systems that are mounted in it. */
  public Tree onOneFileSystem() {
    return new Tree(name, opener, knowsCapacity, false);
  }

  /** Returns false where capacity is an estimate that cannot see holes. */
  public boolean knowsCapacity() {
    return knowsCapacity;
  }

  public String name() {
    return name;
  }

  boolean crossesMounts() {
    return crossesMounts;
  }

  Directory open() throws IOException {
    try {
      return opener.open();
    } catch (IOException e) {
      throw new IOException(
          "cannot scan " + name + ": " + reason(e) + "; give a directory that you may read", e);
    }
  }

  /** Returns why a call failed, without the path. */
  static String reason(IOException failure) {
    if (failure instanceof NoSuchFileException) {
      return "No such file or directory";
    }
    if (failure instanceof AccessDeniedException) {
      return "Permission denied";
    }
    if (failure instanceof NotDirectoryException) {
      return "Not a directory";
    }
    if (failure instanceof FileSystemException named && named.getReason() != null) {
      return named.getReason();
    }
    return String.valueOf(failure.getMessage());
  }
}
