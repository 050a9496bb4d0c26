package io.minvfs.eval;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Minvfs;
import io.minvfs.hal.NandGeometry;
import io.minvfs.sim.Cost;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Compiles the recipes of {@code docs/logging.md}, and holds each to what the page says of it. */
final class LoggingRecipesTest {
  private static final NandGeometry NAND = new NandGeometry(2048, 16, 128);

  private static List<Method> recipes = List.of();

  private final Simulator chips = Simulator.inMemory(8 << 10, NAND, Timing.SPI);

  /** The first block has the imports, and each further one a method. */
  @BeforeAll
  static void compile(@TempDir Path directory) throws Exception {
    List<String> blocks =
        Pattern.compile("(?s)```java\\R(.*?)```")
            .matcher(Files.readString(Path.of("..", "docs", "logging.md")))
            .results()
            .map(block -> block.group(1))
            .toList();
    String source =
        blocks.get(0)
            + "class Recipes {\n"
            + String.join("", blocks.subList(1, blocks.size()))
            + "}";
    Path file = Files.writeString(directory.resolve("Recipes.java"), source);
    ByteArrayOutputStream messages = new ByteArrayOutputStream();
    String classPath = System.getProperty("java.class.path");
    int status =
        ToolProvider.getSystemJavaCompiler()
            .run(null, messages, messages, "-proc:none", "-cp", classPath, file.toString());
    assertThat(status).as(messages.toString(UTF_8)).isZero();
    try (URLClassLoader loader =
        new URLClassLoader(new URL[] {directory.toUri().toURL()}, Minvfs.class.getClassLoader())) {
      recipes = List.of(loader.loadClass("Recipes").getDeclaredMethods());
    }
    assertThat(recipes).as("each recipe has a test here").hasSize(5);
  }

  @BeforeEach
  void format() throws IOException {
    Minvfs.format(chips.nvram(), chips.nand());
  }

  @Test
  void recordsSurviveACutAndEachPageIsProgrammedAboutOnce() throws IOException {
    FileSystem fs = mount();
    Cost before = chips.cost();
    for (int i = 0; i < 2048; i++) {
      run("record", fs.getPath("/log"), line(i));
    }
    assertThat(chips.cost().minus(before).nandPrograms()).isBetween(99L, 125L);

    assertThat(Files.readAllLines(cutAndMount().getPath("/log"))).isEqualTo(lines(0, 2048));
  }

  @Test
  void rotationKeepsTheNewestLinesInOrder() throws IOException {
    Path log = mount().getPath("/log");
    for (int i = 0; i < 205; i++) {
      run("rotate", log, 2000L, 3);
      run("record", log, line(i));
    }

    FileSystem fs = cutAndMount();
    List<String> kept = new ArrayList<>();
    for (String name : List.of("/log.3", "/log.2", "/log.1", "/log")) {
      kept.addAll(Files.readAllLines(fs.getPath(name)));
    }
    assertThat(kept).isEqualTo(lines(140, 205));
    assertThat(Files.exists(fs.getPath("/log.4"))).isFalse();
  }

  @Test
  void anEndlessLogTakesThreeTimesTheNandAndKeepsItsEnd() throws IOException {
    long keep = 512 << 10;
    ByteBuffer record = ByteBuffer.allocate(1000);
    int records = (int) (3 * NAND.bytes() / record.capacity());
    FileChannel log = FileChannel.open(mount().getPath("/log"), CREATE, APPEND);
    long start = 0;
    for (int i = 0; i < records; i++) {
      start = (Long) run("appendEndless", log, record.clear().putInt(0, i), keep);
    }

    ByteBuffer found = ByteBuffer.wrap(Files.readAllBytes(cutAndMount().getPath("/log")));
    assertThat(found.capacity() - start).isBetween(keep, keep + (128 << 10));
    for (int i = 0; i < records; i++) {
      assertThat(found.getInt(i * 1000)).isEqualTo(i * 1000L < start ? 0 : i);
    }
  }

  @Test
  void settingsAreOldOrNewAfterEachCut() throws IOException {
    String old = "old ".repeat(700);
    String fresh = "new ".repeat(900);
    FileSystem fs = mount();
    Set<String> seen = new HashSet<>();
    for (int steps = 0; !seen.contains(fresh); steps += 23) {
      run("save", fs.getPath("/settings"), old);
      chips.cutPowerAfter(steps);
      try {
        run("save", fs.getPath("/settings"), fresh);
      } catch (IOException e) {
        assertThat(chips.hasPower()).as(e.toString()).isFalse();
      }
      fs = cutAndMount();
      seen.add(Files.readString(fs.getPath("/settings")));
    }
    assertThat(seen).containsExactlyInAnyOrder(old, fresh);
  }

  @Test
  void aDeviceThatWakesForEachSampleSparesTheFlash() throws IOException {
    Cost before = chips.cost();
    for (int i = 0; i < 1024; i++) {
      run("wake", chips.nvram(), chips.nand(), line(i));
      chips.cutPowerNow();
      chips.restorePower();
    }
    Cost cost = chips.cost().minus(before);

    assertThat(cost.nandPrograms())
        .as("for 50 pages and their compressed copy")
        .isLessThanOrEqualTo(63);
    assertThat(cost.nandErases())
        .as("for 4 blocks, and those erased ahead")
        .isLessThanOrEqualTo(12);
    assertThat(Files.readAllLines(mount().getPath("/samples.log"))).isEqualTo(lines(0, 1024));
  }

  @AfterEach
  void noChipRuleWasBroken() {
    assertThat(chips.violations()).isEmpty();
  }

  private FileSystem mount() throws IOException {
    return Minvfs.mount(chips.nvram(), chips.nand());
  }

  private FileSystem cutAndMount() throws IOException {
    chips.cutPowerNow();
    chips.restorePower();
    return mount();
  }

  /** With its newline, a line has 100 bytes. */
  private static String line(int number) {
    return "%099d".formatted(number);
  }

  private static List<String> lines(int from, int to) {
    return IntStream.range(from, to).mapToObj(LoggingRecipesTest::line).toList();
  }

  private static Object run(String name, Object... arguments) throws IOException {
    Method recipe = recipes.stream().filter(m -> m.getName().equals(name)).findAny().orElseThrow();
    recipe.setAccessible(true);
    try {
      return recipe.invoke(null, arguments);
    } catch (InvocationTargetException e) {
      if (e.getCause() instanceof IOException failure) {
        throw failure;
      }
      throw new AssertionError(e);
    } catch (IllegalAccessException e) {
      throw new LinkageError(name, e);
    }
  }
}
