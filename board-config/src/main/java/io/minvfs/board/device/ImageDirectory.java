package io.minvfs.board.device;

import io.minvfs.board.file.BoardSpec;
import io.minvfs.sim.Simulator;
import io.minvfs.text.Printable;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The directory where simulated chips keep their contents, locked while it is open. Whatever had to
 * be created is removed again if the chips are never written, so a command that only looks, or that
 * fails at once, leaves nothing behind.
 */
public final class ImageDirectory implements Closeable {
  private static final List<String> IMAGES = List.of("nand.img", "nvram.img");

  private final Path directory;
  private final ExclusiveLock lock;
  private final List<Path> newDirectories;
  private final List<Path> newImages = new ArrayList<>();
  private @Nullable Simulator chips;

  private ImageDirectory(Path directory, ExclusiveLock lock, List<Path> newDirectories) {
    this.directory = directory;
    this.lock = lock;
    this.newDirectories = newDirectories;
  }

  /** Creates the directory if need be, and locks it. */
  public static ImageDirectory lock(Path directory) throws IOException {
    String name = Printable.escape(directory.toString());
    List<Path> missing = new ArrayList<>();
    for (Path path = directory.toAbsolutePath();
        path != null && !Files.exists(path, LinkOption.NOFOLLOW_LINKS);
        path = path.getParent()) {
      missing.add(path);
    }
    if (missing.isEmpty() && !Files.isDirectory(directory)) {
      throw new IOException(
          name + " is not a directory; give the directory that holds nvram.img and nand.img");
    }
    try {
      if (!missing.isEmpty()) {
        Files.createDirectories(directory);
      }
    } catch (IOException e) {
      throw new IOException(
          "there is no image in "
              + name
              + " and none can be created there; choose a writable directory",
          e);
    }
    ExclusiveLock lock =
        ExclusiveLock.on(
            directory,
            "minvfs.lock",
            "the image in " + name,
            "change the directory's owner or mode, or use a copy");
    return new ImageDirectory(directory, lock, missing);
  }

  /** Opens the chips, blank if there are none yet. They are closed with this directory. */
  public Simulator openChips(BoardSpec board) throws IOException {
    for (String image : IMAGES) {
      if (!Files.exists(directory.resolve(image), LinkOption.NOFOLLOW_LINKS)) {
        newImages.add(directory.resolve(image));
      }
    }
    Simulator opened =
        Simulator.inImage(
            directory, board.nvram().part().size(), board.nand().part().geometry(), board.timing());
    chips = opened;
    return opened;
  }

  @Override
  public void close() throws IOException {
    boolean written = chips != null && chips.steps() > 0;
    try {
      if (chips != null) {
        chips.close();
      }
      if (!written) {
        remove(newImages);
      }
    } finally {
      lock.delete();
    }
    if (!written) {
      remove(newDirectories);
    }
  }

  private static void remove(List<Path> paths) throws IOException {
    try {
      for (Path path : paths) {
        if (!path.endsWith(".") && !path.endsWith("..")) {
          Files.deleteIfExists(path);
        }
      }
    } catch (DirectoryNotEmptyException e) {
      // Someone else has put something there since, so it stays.
    }
  }
}
