package io.minvfs.cli.command;

import io.minvfs.board.Board;
import io.minvfs.board.file.BoardFile;
import io.minvfs.board.file.BoardSpec;
import io.minvfs.cli.console.Failure;
import io.minvfs.text.Printable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import picocli.CommandLine.Option;

/**
 * The {@code @Mixin} of the commands that format the chips for an experiment. Simulated chips are
 * temporary and leave the image alone; real ones lose their contents, so they need {@code --force}.
 */
public final class ScratchOption {
  @Option(names = "--force", description = "Run on real chips, destroying all that they hold.")
  boolean force;

  /** Opens the board for an experiment. A simulated one is blank at each call. */
  public Board open(String boardName) throws IOException {
    BoardSpec spec = BoardFile.load(boardName);
    if (!force && !spec.isSimulated()) {
      throw new Failure(
          "the board "
              + Printable.quote(boardName)
              + " has real chips, and this command destroys all that they hold.\n"
              + "Add --force to go ahead, or use a simulated board such as --board sim.");
    }
    boolean outgrowsHeap =
        spec.isSimulated()
            && spec.nand().part().geometry().bytes() > Runtime.getRuntime().maxMemory() / 2;
    return outgrowsHeap ? openOnDisk(boardName) : Board.openScratch(boardName);
  }

  /** The files are deleted while they are open, so not even a kill leaves them behind. */
  private static Board openOnDisk(String boardName) throws IOException {
    Path directory = Files.createTempDirectory("minvfs");
    try {
      return Board.open(boardName, directory);
    } finally {
      try (Stream<Path> files = Files.list(directory)) {
        files.forEach(file -> file.toFile().delete());
      }
      directory.toFile().delete();
    }
  }
}
