package io.minvfs.cli.command;

import io.minvfs.cli.console.Failure;
import java.nio.file.Files;
import java.nio.file.Path;

/** Checks where results will go before the slow work that makes them. Nothing is created. */
public final class Outputs {
  private Outputs() {}

  public static void requireFile(Path file) throws Failure {
    Path parent = file.toAbsolutePath().getParent();
    if (parent == null || Files.isDirectory(file)) {
      throw new Failure(file + " is a directory; name a file");
    }
    if (!Files.isDirectory(parent)) {
      throw new Failure("there is no directory " + parent + "; create it, or check the path");
    }
    requireWritable(Files.exists(file) ? file : parent);
  }

  /** The directory need not exist, as long as it can be made. */
  public static void requireDirectory(Path directory) throws Failure {
    Path existing = directory.toAbsolutePath();
    while (!Files.exists(existing) && existing.getParent() != null) {
      existing = existing.getParent();
    }
    if (!Files.isDirectory(existing)) {
      throw new Failure(existing + " is not a directory; name a directory for the results");
    }
    requireWritable(existing);
  }

  private static void requireWritable(Path path) throws Failure {
    if (!Files.isWritable(path)) {
      throw new Failure(path + " may not be written; change its mode, or choose another place");
    }
  }
}
