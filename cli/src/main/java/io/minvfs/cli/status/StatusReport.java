package io.minvfs.cli.status;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.minvfs.board.file.BoardSpec;
import io.minvfs.check.Health;
import io.minvfs.cli.console.Json;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What {@code status} tells, held as the JSON that it prints. A mount makes the same report and
 * hands it out as an extended attribute, so every form says the same, mounted or not.
 */
public final class StatusReport {
  /** The attributes of every file on a mount. They are not stored, and not listed. */
  public static final String JSON_ATTRIBUTE = "user.minvfs.status";

  public static final String METRICS_ATTRIBUTE = "user.minvfs.prometheus";

  private final JsonObject json;

  private StatusReport(JsonObject json) {
    this.json = json;
  }

  /**
   * Reports on an open volume. If it is too damaged to give its figures, they are left out.
   *
   * @param chips as from {@link #chipsOf}
   * @param directory where it is mounted, if it is
   * @param findings the problems that the caller knows of, and the volume does not
   */
  public static StatusReport of(
      Volume volume, String chips, @Nullable String directory, Collection<String> findings)
      throws IOException {
    Set<String> problems = new LinkedHashSet<>();
    JsonObject figures = new JsonObject();
    try {
      Health health = volume.health();
      problems.addAll(health.problems());
      health.byName().forEach((name, value) -> addFigure(figures, name, value));
      Json.of(volume.space()).asMap().forEach(figures::add);
    } catch (VolumeException e) {
      if (e.errno() != Errno.EIO) {
        throw e;
      }
      problems.add(String.valueOf(e.getMessage()));
    }
    problems.addAll(findings);
    StatusReport report = withoutFigures(chips, directory, problems);
    figures.asMap().forEach(report.json.asMap()::putIfAbsent);
    report.json.addProperty("readOnly", directory == null ? null : volume.isReadOnly());
    return report;
  }

  static StatusReport withoutFigures(
      String chips, @Nullable String directory, Collection<String> problems) {
    JsonObject json = new JsonObject();
    json.addProperty("healthy", problems.isEmpty());
    json.add("problems", Json.array(problems));
    json.addProperty("chips", chips);
    json.addProperty("directory", directory);
    return new StatusReport(json);
  }

  static StatusReport parse(String text) {
    return new StatusReport(JsonParser.parseString(text).getAsJsonObject());
  }

  /** Names a board by where its NVRAM is, which is the same however the board was spelled. */
  public static String chipsOf(BoardSpec board, Path image) throws IOException {
    BoardSpec.NvramSpec nvram = board.nvram();
    if (nvram.device() != null) {
      return nvram.device().path();
    } else if (nvram.mapping() != null) {
      return nvram.mapping().file() + "+" + nvram.mapping().offset();
    }
    return (Files.exists(image) ? image.toRealPath() : image.toAbsolutePath()).toString();
  }

  public JsonObject asObject() {
    return json.deepCopy();
  }

  public String toJson() {
    StringWriter text = new StringWriter();
    Json.print(json, new PrintWriter(text));
    return text.toString();
  }

  public String toMetrics() {
    return Metrics.of(this);
  }

  List<String> problems() {
    JsonArray problems = json.getAsJsonArray("problems");
    return problems.asList().stream().map(JsonElement::getAsString).toList();
  }

  boolean has(String key) {
    return json.has(key) && !json.get(key).isJsonNull();
  }

  String text(String key) {
    return json.get(key).getAsString();
  }

  long whole(String key) {
    return json.get(key).getAsLong();
  }

  double number(String key) {
    return json.get(key).getAsDouble();
  }

  Instant time(String key) {
    return Instant.parse(text(key));
  }

  private static void addFigure(JsonObject figures, String name, @Nullable Object value) {
    if (value instanceof Instant time) {
      figures.addProperty(name, time.toString());
    } else if (value == null || value instanceof Number) {
      figures.addProperty(name, (Number) value);
    }
  }
}
