package io.minvfs.eval.survey;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.minvfs.Layout;
import io.minvfs.MountOptions;
import io.minvfs.eval.survey.Survey.Count;
import io.minvfs.hal.NandGeometry;
import io.minvfs.linux.Directories;
import io.minvfs.sim.Simulator;
import io.minvfs.sim.Timing;
import io.minvfs.volume.Access;
import io.minvfs.volume.OpenFile;
import io.minvfs.volume.OpenFlag;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SurveyorTest {
  private static final Surveyor.Listener DEAF = new Surveyor.Listener() {};

  private final Instant now = Instant.now().plusSeconds(3600);
  @TempDir Path scratch;
  private Path top;

  /** 300 files in nested directories, a third of them with a second name, and one sparse file. */
  @BeforeEach
  void makeTree() throws IOException {
    top = Files.createDirectory(scratch.resolve("top"));
    Path links = Files.createDirectory(top.resolve("links"));
    for (int i = 0; i < 300; i++) {
      Path directory = Files.createDirectories(top.resolve("d" + i % 2).resolve("e" + i % 3));
      Path file = Files.write(directory.resolve("f" + i), new byte[i * 17]);
      if (i % 3 == 0) {
        Files.createLink(links.resolve("l" + i), file);
      }
    }
    try (RandomAccessFile sparse = new RandomAccessFile(top.resolve("sparse").toFile(), "rw")) {
      sparse.setLength(5L << 30);
    }
    Files.createSymbolicLink(top.resolve("loop"), Path.of("."));
  }

  @Test
  void agreesWithFindWhateverTheNamesAndTheDepth() throws Exception {
    assumeTrue(
        Directories.isAvailable() || "true".equals(System.getenv("CI")), "needs Linux with statx");
    shell(
        "echo a > \"$(printf 'bad\\377')\"; echo b > \"$(printf 'bad\\376')\"; echo c > ...;"
            + " echo d > .x; mkfifo pipe; n=$(printf %0250d 0); mkdir deep; cd deep;"
            + " for i in $(seq 20); do mkdir $n; cd -P $n; done; echo e > bottom");
    Survey survey = scan(Tree.onHost(top));
    List<String[]> files =
        shell("find . -type f -printf '%i %s %b\\n' | sort -u").map(l -> l.split(" ")).toList();
    assertThat(survey.count(Count.FILES)).isEqualTo(files.size()).isEqualTo(306);
    assertThat(survey.totalBytes())
        .isEqualTo(files.stream().mapToLong(file -> Long.parseLong(file[1])).sum());
    assertThat(survey.capacityBytes())
        .isEqualTo(files.stream().mapToLong(file -> 512 * Long.parseLong(file[2])).sum());
    assertThat(survey.count(Count.DIRECTORIES))
        .isEqualTo(shell("find . -type d -printf 'd\\n'").count());
    assertThat(survey.count(Count.SPECIAL)).isEqualTo(1);
    assertThat(survey.count(Count.UNREADABLE) + survey.count(Count.VANISHED)).isZero();
    assertThat(survey.histogram(Measure.NEGATIVE_OVERHEAD).maximum()).isEqualTo(5L << 30);
    assertThat(shell("rm -r deep bad*")).isEmpty();
  }

  @Test
  void bothWaysOfReadingTheHostCountTheSame() throws IOException {
    Files.setLastModifiedTime(top.resolve("sparse"), FileTime.from(now.plusSeconds(1)));
    Files.setLastModifiedTime(
        top.resolve("d1/e1/f1"), FileTime.from(now.minus(Duration.ofDays(100))));
    for (Tree tree : List.of(Tree.onHost(top), Tree.portable(top))) {
      Survey survey = scan(tree);
      assertThat(Stream.of(Count.values()).map(survey::count))
          .containsExactly(301L, 10L, 1L, 100L, 0L, 0L, 0L);
      assertThat(survey.totalBytes()).isEqualTo((5L << 30) + 17 * 299 * 150);
      assertThat(survey.histogram(Measure.DIRECTORY_ENTRIES).all().sum()).isEqualTo(411);
      assertThat(survey.histogram(Measure.NAME_LENGTH).all().count()).isEqualTo(411);
      assertThat(survey.histogram(Measure.LINK_COUNT).all().sum()).isEqualTo(401);
      assertThat(survey.histogram(Measure.MTIME_AGE).maximum()).isEqualTo(100);
      assertThat(survey.histogram(Measure.MTIME_AGE).future().bytes()).isEqualTo(5L << 30);
      assertThat(survey.histogram(Measure.CTIME_AGE).maximum()).isZero();
      assertThat(csv(survey)).doesNotContain("sparse");
    }
  }

  @Test
  void aScanStoppedAgainAndAgainEndsWithTheSameResult() throws IOException {
    String expected = csv(scan(Tree.onHost(top)));
    Path checkpoint = top.resolve("links/checkpoint");
    for (int stop = 0; stop < 5; stop++) {
      stopSoon(top, checkpoint);
    }
    List<Long> resumedAt = new ArrayList<>();
    Surveyor.Listener listener =
        new Surveyor.Listener() {
          @Override
          public void resumed(long entries) {
            resumedAt.add(entries);
          }
        };
    Survey resumed =
        Surveyor.scan(Tree.onHost(top), now.plus(Duration.ofDays(9)), checkpoint, listener);
    assertThat(csv(resumed)).isEqualTo(expected);
    assertThat(resumedAt).singleElement().matches(entries -> entries > 300);
    assertThat(checkpoint).doesNotExist();
  }

  @Test
  void resumesEvenIfItsPlaceIsGone() throws Exception {
    Path checkpoint = scratch.resolve("checkpoint");
    stopSoon(top, checkpoint);
    assertThat(shell("rm -r d0 d1 links")).isEmpty();
    Survey survey = Surveyor.scan(Tree.onHost(top), now, checkpoint, DEAF);
    assertThat(survey.count(Count.VANISHED)).isEqualTo(1);
  }

  @Test
  void leavesAForeignOrDamagedCheckpointAlone() throws IOException {
    Path checkpoint = scratch.resolve("checkpoint");
    stopSoon(top, checkpoint);
    assertRefused(top.resolve("d0"), checkpoint, "another scan");
    byte[] bytes = Files.readAllBytes(checkpoint);
    bytes[bytes.length / 2] ^= 1;
    assertRefused(top, Files.write(checkpoint, bytes), "damaged");
    assertRefused(top, Files.write(checkpoint, Arrays.copyOf(bytes, 29)), "damaged");
    assertRefused(top, Files.writeString(checkpoint, "my notes"), "not a checkpoint");
  }

  @Test
  void countsWhatItCannotReadAndGoesOn() throws IOException {
    List<String> reports = new ArrayList<>();
    Surveyor.Listener listener =
        new Surveyor.Listener() {
          @Override
          public void skipped(String path, String reason) {
            reports.add(path + ": " + reason);
          }
        };
    Tree tree = new Tree("top/", () -> new Unreliable(new PortableDirectory(top)), true, true);
    Survey survey = Surveyor.scan(tree, now, null, listener);
    assertThat(reports)
        .containsExactlyInAnyOrder(
            "top/d1: Permission denied", "top/sparse: No such file or directory");
    assertThat(survey.count(Count.UNREADABLE)).isEqualTo(1);
    assertThat(survey.count(Count.VANISHED)).isEqualTo(1);
    assertThat(survey.count(Count.FILES)).isEqualTo(200);
  }

  @Test
  void aMissingTopIsAnError() {
    assertThatIOException()
        .isThrownBy(() -> scan(Tree.onHost(top.resolve("none"))))
        .withMessageContaining("none: No such file or directory");
  }

  @Test
  void surveysAVolume() throws IOException {
    try (Simulator chips =
        Simulator.inMemory(64 << 10, new NandGeometry(512, 32, 64), Timing.SPI)) {
      Volume.format(chips.nvram(), chips.nand(), Layout.PAPER);
      try (Volume volume = Volume.mount(chips.nvram(), chips.nand(), MountOptions.defaults())) {
        volume.mkdir("/d", Access.DIRECTORY);
        try (OpenFile file =
            volume.open("/d/f", Set.of(OpenFlag.WRITE, OpenFlag.CREATE), Access.FILE)) {
          file.write(5120, ByteBuffer.allocate(1000));
        }
        volume.link("/d/f", "/g");
        volume.symlink("d", "/s", Access.FILE);
        Survey survey = scan(Tree.onVolume(volume, "/"));
        assertThat(Stream.of(Count.values()).map(survey::count))
            .containsExactly(1L, 2L, 1L, 1L, 0L, 0L, 0L);
        assertThat(survey.totalBytes()).isEqualTo(6120);
        assertThat(survey.capacityBytes()).isEqualTo(1024);
      }
    }
  }

  private Survey scan(Tree tree) throws IOException {
    return Surveyor.scan(tree, now, null, DEAF);
  }

  /** Fails a scan one round of steps after it has saved some progress. */
  private void stopSoon(Path directory, Path checkpoint) {
    Surveyor.Listener killer =
        new Surveyor.Listener() {
          private int rounds;

          @Override
          public void progress(long entries) {
            if (++rounds == 2) {
              throw new IllegalStateException("killed");
            }
          }
        };
    assertThatIllegalStateException()
        .isThrownBy(
            () -> Surveyor.scan(Tree.onHost(directory), now, checkpoint, Duration.ZERO, killer));
  }

  private void assertRefused(Path directory, Path checkpoint, String why) throws IOException {
    byte[] before = Files.readAllBytes(checkpoint);
    assertThatIOException()
        .isThrownBy(() -> Surveyor.scan(Tree.onHost(directory), now, checkpoint, DEAF))
        .withMessageContaining(why);
    assertThat(checkpoint).hasBinaryContent(before);
  }

  private static String csv(Survey survey) {
    return SurveyOutput.table(survey).csv();
  }

  private Stream<String> shell(String script) throws IOException, InterruptedException {
    Process process = new ProcessBuilder("sh", "-ec", script).directory(top.toFile()).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(script).isZero();
    return output.lines();
  }

  /** A directory in which "sparse" vanishes and "d1" may not be opened, even by root. */
  private static final class Unreliable implements Directory {
    private final Directory real;
    private String current = "";

    Unreliable(Directory real) {
      this.real = real;
    }

    @Override
    public EntryStat attributes() throws IOException {
      return real.attributes();
    }

    @Override
    public byte[] next() throws IOException {
      byte[] name = real.next();
      current = name == null ? "" : new String(name, UTF_8);
      return name;
    }

    @Override
    public EntryStat statEntry() throws IOException {
      if (current.equals("sparse")) {
        throw new NoSuchFileException(current);
      }
      return real.statEntry();
    }

    @Override
    public Directory openEntry() throws IOException {
      if (current.equals("d1")) {
        throw new AccessDeniedException(current);
      }
      return real.openEntry();
    }

    @Override
    public void close() throws IOException {
      real.close();
    }
  }
}
