package io.minvfs.volume;

import io.minvfs.engine.Engine;
import io.minvfs.error.DamageException;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.journal.Header;
import java.io.IOException;

/**
 * The way into a mounted engine. It admits one operation at a time, as the chips' one bus does, and
 * sees that each ends with no transaction open and any failure turned into an errno. It waits on a
 * monitor, which an interrupt does not break.
 */
final class Gate {
  interface Call<T> {
    T call() throws IOException;
  }

  interface Action {
    void run() throws IOException;
  }

  private final Engine engine;
  private boolean closed;

  Gate(Engine engine) {
    this.engine = engine;
  }

  /** Runs an operation that only looks. */
  synchronized <T> T call(Call<T> call) throws VolumeException {
    requireMounted();
    try {
      return call.call();
    } catch (IOException e) {
      throw failure(e);
    } finally {
      leave();
    }
  }

  /** Runs an operation that may change the volume, after finishing what a cut left undone. */
  synchronized <T> T changeAndGet(Call<T> call) throws VolumeException {
    requireMounted();
    try {
      finishOrphans();
      return call.call();
    } catch (IOException e) {
      throw failure(e);
    } finally {
      leave();
    }
  }

  /** As {@link #changeAndGet}. It is not built on it, because every write comes this way. */
  synchronized void change(Action action) throws VolumeException {
    requireMounted();
    try {
      finishOrphans();
      action.run();
    } catch (IOException e) {
      throw failure(e);
    } finally {
      leave();
    }
  }

  /** Runs the last operation, unless that has happened already. */
  synchronized void close(Action last) throws VolumeException {
    if (!closed) {
      call(
          () -> {
            closed = true;
            last.run();
            return true;
          });
    }
  }

  private void requireMounted() throws VolumeException {
    if (closed) {
      throw new VolumeException(Errno.EBADF, "the volume is unmounted");
    }
  }

  private void finishOrphans() throws IOException {
    if (engine.data.reclaimer().isUnfinished() && engine.isWritable()) {
      engine.data.reclaimer().finish();
    }
  }

  private void leave() {
    engine.store.endOperation();
    if (!closed
        && (engine.flash.hasLoansToNote()
            || engine.flash.pages().anyAiling()
            || engine.overflow.isAiling())) {
      tendTheNand();
    }
  }

  private VolumeException failure(IOException e) {
    if (e instanceof DamageException) {
      engine.journal.forgetFetched();
      if (!nvramAnswers()) {
        return new VolumeException(
            Errno.EIO, "the NVRAM does not answer; check its power and wiring with 'minvfs probe'");
      }
    }
    return VolumeException.withErrno(e);
  }

  /** An absent chip fails every checksum too, and a repair is no cure for that. */
  private boolean nvramAnswers() {
    try {
      return Header.isPresent(engine.nvram);
    } catch (IOException e) {
      return false;
    }
  }

  /** Notes the overflow's erases, and moves what an operation found to be failing. */
  private void tendTheNand() {
    try {
      int block = engine.flash.pages().takeAiling();
      if (engine.isWritable()) {
        engine.flash.noteLoans();
        if (block >= 0) {
          engine.data.collector().rescue(block);
        }
        if (engine.overflow.isAiling()) {
          engine.overflow.heal();
        }
      }
    } catch (IOException e) {
      // The operation's own result stands. Whatever stopped the move will meet the next write.
      engine.journal.forgetFetched();
    } finally {
      engine.store.endOperation();
    }
  }
}
