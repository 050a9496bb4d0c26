package io.minvfs.cli.admin;

import com.google.gson.JsonObject;
import io.minvfs.Layout;
import io.minvfs.MountOptions;
import io.minvfs.board.Board;
import io.minvfs.cli.command.Subcommand;
import io.minvfs.cli.console.ExitStatus;
import io.minvfs.cli.console.Failure;
import io.minvfs.cli.console.Json;
import io.minvfs.cli.console.TextTable;
import io.minvfs.text.Sizes;
import io.minvfs.volume.Space;
import io.minvfs.volume.Volume;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code minvfs format}. */
@Command(name = "format", description = "Make an empty volume on the board's chips.")
public final class FormatCommand extends Subcommand {
  @Option(
      names = "--layout",
      paramLabel = "compact|paper",
      description = "compact (the default) works with any NVRAM; paper is the published layout.")
  Layout layout = Layout.COMPACT;

  @Option(names = "--force", description = "Overwrite an existing volume, losing all its files.")
  boolean force;

  @Override
  protected int run() throws IOException {
    Space space = format();
    if (json()) {
      JsonObject result = Json.of(space);
      result.addProperty("layout", Json.name(layout));
      printJson(result);
    } else {
      out()
          .printf(
              "Formatted with the %s layout: room for %s of data and about %s empty files.%n",
              Json.name(layout),
              Sizes.format(space.nandTotal()),
              TextTable.count(space.freeFiles()));
    }
    return ExitStatus.DONE;
  }

  private Space format() throws IOException {
    try (Board board = openBoard()) {
      // First, because bad wires can also hide a volume.
      board.testWires();
      if (!force && Volume.isPresent(board.nvram(), board.nand())) {
        throw new Failure(
            "the chips already hold a volume. Add --force to format anyway and lose its files.");
      }
      board.proveSize();
      Volume.format(board.nvram(), board.nand(), layout);
      MountOptions readOnly = MountOptions.defaults().withReadOnly(true);
      try (Volume volume = Volume.mount(board.nvram(), board.nand(), readOnly)) {
        return volume.space();
      }
    }
  }
}
