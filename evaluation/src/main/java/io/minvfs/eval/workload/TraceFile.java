package io.minvfs.eval.workload;

import io.minvfs.error.VolumeException;
import io.minvfs.text.Printable;
import io.minvfs.text.UserText;
import java.io.BufferedReader;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.Writer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * A user's trace, read from the disk at each play. Opening it makes a dry run, so a line that is
 * mistyped, or that no file system could carry out, is reported before any chip is touched. Every
 * failure, then or in a later play, starts with the trace's name and the line's number.
 */
public final class TraceFile implements Trace, Closeable {
  /** About two million lines. */
  private static final int MAX_BYTES = 64 << 20;

  private final String name;
  private final FileChannel channel;
  private long steps;

  private TraceFile(String name, FileChannel channel) {
    this.name = name;
    this.channel = channel;
  }

  /** Opens a file or a named pipe. */
  public static TraceFile open(Path file) throws IOException {
    String name = Printable.escape(file.toString());
    try (InputStream in = UserText.open(file, MAX_BYTES)) {
      return Files.isRegularFile(file) ? checked(name, FileChannel.open(file)) : open(name, in);
    }
  }

  /** Takes a stream. It can be read only once, so its text is kept in a temporary file. */
  public static TraceFile open(String name, InputStream in) throws IOException {
    FileChannel copy =
        FileChannel.open(
            Files.createTempFile("minvfs", ".trace"),
            StandardOpenOption.READ,
            StandardOpenOption.WRITE,
            StandardOpenOption.DELETE_ON_CLOSE);
    try {
      Writer text = Channels.newWriter(copy, StandardCharsets.UTF_8);
      UserText.reader(in, name, MAX_BYTES).transferTo(text);
      text.flush();
    } catch (IOException e) {
      copy.close();
      throw e;
    }
    return checked(name, copy);
  }

  private static TraceFile checked(String name, FileChannel channel) throws IOException {
    TraceFile trace = new TraceFile(name, channel);
    try {
      trace.steps = dryRun(name, trace);
    } catch (IOException e) {
      channel.close();
      throw e;
    }
    return trace;
  }

  @Override
  public void play(TraceStep.Sink sink) throws IOException {
    InputStream bytes = Channels.newInputStream(channel.position(0));
    playLines(name, UserText.reader(bytes, name, Integer.MAX_VALUE), sink);
  }

  @Override
  public long countSteps() {
    return steps;
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }

  /** Returns the number of steps, of which there must be some. */
  static long dryRun(String name, Trace trace) throws IOException {
    ExpectedTree tree = new ExpectedTree();
    trace.play(tree::apply);
    if (tree.steps() == 0) {
      throw new IOException(
          name + " has no operations; write one a line, as in 'write /a 0 64 64'");
    }
    return tree.steps();
  }

  static void playLines(String name, BufferedReader text, TraceStep.Sink sink) throws IOException {
    long number = 0;
    for (String line = text.readLine(); line != null; line = text.readLine()) {
      number++;
      try {
        TraceStep step = StepParser.parse(line);
        if (step != null) {
          sink.accept(step);
        }
      } catch (VolumeException e) {
        throw new VolumeException(e.errno(), name + ", line " + number + ": " + e.getMessage());
      } catch (IOException e) {
        throw new IOException(name + ", line " + number + ": " + e.getMessage(), e);
      }
    }
  }
}
