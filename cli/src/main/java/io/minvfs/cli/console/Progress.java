package io.minvfs.cli.console;

import java.io.PrintWriter;
import java.time.Duration;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarConsumer;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;

/**
 * A progress bar on standard error. It appears only on a terminal, and only once the work has
 * lasted long enough to wonder about; closing wipes it. Any thread may advance it.
 */
public final class Progress implements AutoCloseable {
  private static final long QUIET_NANOS = 500_000_000;
  private static final int COLUMNS = 78;

  private final PrintWriter err;
  private final boolean visible;
  private final String task;
  private final boolean inBytes;
  private final long started = System.nanoTime();
  private long total;
  private long done;
  private @Nullable ProgressBar bar;

  public Progress(Console console, String task, long total, boolean inBytes) {
    this.err = console.err();
    this.visible = console.errIsTerminal();
    this.task = task;
    this.total = total;
    this.inBytes = inBytes;
  }

  public synchronized void advance(long amount) {
    update(done + amount, total);
  }

  public synchronized void update(long done, long total) {
    this.done = done;
    this.total = total;
    if (bar == null && visible && System.nanoTime() - started >= QUIET_NANOS) {
      bar = show();
    }
    if (bar != null) {
      bar.maxHint(total).stepTo(done);
    }
  }

  @Override
  public synchronized void close() {
    if (bar != null) {
      bar.close();
      bar = null;
    }
  }

  private ProgressBar show() {
    ProgressBarBuilder builder =
        new ProgressBarBuilder()
            .setTaskName(task)
            .setInitialMax(total)
            .startsFrom(done, Duration.ofNanos(System.nanoTime() - started))
            .setStyle(ProgressBarStyle.ASCII)
            .setUpdateIntervalMillis(200)
            .setConsumer(new Line(err));
    return (inBytes ? builder.setUnit("KiB", 1024) : builder).build();
  }

  /** Draws on one line by itself, so that the library need not take over the terminal. */
  private static final class Line implements ProgressBarConsumer {
    private final PrintWriter err;
    private boolean closed;

    Line(PrintWriter err) {
      this.err = err;
    }

    @Override
    public int getMaxRenderedLength() {
      return COLUMNS;
    }

    @Override
    public synchronized void accept(String rendered) {
      if (!closed) {
        err.append('\r').append(rendered).flush();
      }
    }

    @Override
    public synchronized void close() {
      closed = true;
      err.append('\r').append(" ".repeat(COLUMNS)).append('\r').flush();
    }
  }
}
