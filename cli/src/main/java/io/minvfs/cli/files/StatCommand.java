package io.minvfs.cli.files;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import io.minvfs.cli.command.VolumeCommand;
import io.minvfs.cli.console.Json;
import io.minvfs.text.Printable;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code minvfs stat}. The text and the JSON show the same keys. */
@Command(name = "stat", description = "Show the attributes of files.")
public final class StatCommand extends VolumeCommand {
  @Option(
      names = {"-L", "--dereference"},
      description = "Describe what a symlink leads to, not the link.")
  boolean follow;

  @Parameters(paramLabel = "PATH", arity = "1..*", description = "A path on the volume.")
  List<String> paths = List.of();

  private final List<JsonObject> entries = new ArrayList<>();

  public StatCommand() {
    super(false);
  }

  @Override
  protected void run(Volume volume) throws IOException {
    forEach(paths, path -> entries.add(StatText.toJson(volume, path, volume.stat(path, follow))));
  }

  @Override
  protected void report() {
    if (!json()) {
      for (int i = 0; i < entries.size(); i++) {
        out().print(i == 0 ? "" : "\n");
        print(entries.get(i));
      }
    } else if (paths.size() > 1) {
      JsonObject result = new JsonObject();
      result.add("entries", Json.array(entries));
      printJson(result);
    } else {
      entries.forEach(this::printJson);
    }
  }

  private void print(JsonObject entry) {
    for (Map.Entry<String, JsonElement> field : entry.entrySet()) {
      if (!field.getKey().equals(StatText.XATTRS)) {
        printLine(field.getKey(), field.getValue().getAsString());
      }
    }
    for (Map.Entry<String, JsonElement> xattr : entry.getAsJsonObject(StatText.XATTRS).entrySet()) {
      byte[] value = Base64.getDecoder().decode(xattr.getValue().getAsString());
      printLine("xattr", xattr.getKey() + "=" + StatText.xattrValue(value));
    }
  }

  private void printLine(String key, String value) {
    out().printf("%-15s %s%n", key + ":", Printable.escape(value));
  }
}
