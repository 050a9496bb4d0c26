package io.minvfs.cli.command;

import io.minvfs.board.Board;
import io.minvfs.board.file.BoardFile;
import io.minvfs.cli.console.Failure;
import io.minvfs.text.Printable;
import java.io.IOException;
import picocli.CommandLine.Option;

/**
 * The {@code @Mixin} of the commands that format the chips for an experiment. Simulated chips live
 * in memory and leave the image alone; real ones lose their contents, so they need {@code --force}.
 */
public final class ScratchOption {
  @Option(names = "--force", description = "Run on real chips, destroying all that they hold.")
  boolean force;

  /** Opens the board for an experiment. A simulated one is blank at each call. */
  public Board open(String boardName) throws IOException {
    if (!force && !BoardFile.load(boardName).isSimulated()) {
      throw new Failure(
          "the board "
              + Printable.quote(boardName)
              + " has real chips, and this command destroys all that they hold.\n"
              + "Add --force to go ahead, or use a simulated board such as --board sim.");
    }
    return Board.openScratch(boardName);
  }
}
