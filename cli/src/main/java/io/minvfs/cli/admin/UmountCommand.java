package io.minvfs.cli.admin;

import com.google.gson.JsonObject;
import io.minvfs.cli.command.Subcommand;
import io.minvfs.cli.console.ExitStatus;
import io.minvfs.fuse.FuseMount;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code minvfs umount}. */
@Command(name = "umount", description = "Unmount a directory, and wait until its board is free.")
public final class UmountCommand extends Subcommand {
  @Parameters(paramLabel = "DIR", description = "The directory that 'minvfs mount' was given.")
  String directory = "";

  @Override
  protected int run() throws IOException {
    FuseMount.unmount(Path.of(directory));
    if (json()) {
      JsonObject result = new JsonObject();
      result.addProperty("directory", directory);
      printJson(result);
    }
    return ExitStatus.DONE;
  }
}
