package io.minvfs.linux;

import com.sun.jna.Pointer;
import java.io.IOException;

/** Waits for input on a descriptor, in a way that another thread can end. */
public final class Poller implements AutoCloseable {
  /** What a wait ended with. */
  public enum Event {
    /** The descriptor has input, or an error that a read will tell. */
    READY,
    NOTHING,
    CANCELLED
  }

  private static final int FIONBIO = 0x5421;
  private static final short POLLIN = 1;

  // Two of struct pollfd: the descriptor, the events to wait for, and those that came.
  private static final int ENTRY_BYTES = 8;
  private static final int WANTED = 4;
  private static final int CAME = 6;

  private final NativeBuffer entries = new NativeBuffer(2 * ENTRY_BYTES);
  private int cancellation;

  /** Makes {@code fd} non-blocking, since input may be withdrawn between a wait and the read. */
  public Poller(int fd) throws IOException {
    if (Libc.ioctl(fd, FIONBIO, one()) < 0) {
      throw Errno.failure();
    }
    cancellation = C.eventfd(0, Libc.O_CLOEXEC);
    if (cancellation < 0) {
      throw Errno.failure();
    }
    entries.bytes().putInt(0, fd).putShort(WANTED, POLLIN);
    entries.bytes().putInt(ENTRY_BYTES, cancellation).putShort(ENTRY_BYTES + WANTED, POLLIN);
  }

  /** Waits for at most this long. A signal may end the wait early, with {@code NOTHING}. */
  public Event await(int millis) throws IOException {
    int count =
        Binding.WIDE
            ? Wide.poll(entries.pointer(), 2, millis)
            : Narrow.poll(entries.pointer(), 2, millis);
    if (count < 0 && Errno.last() != Errno.EINTR) {
      throw Errno.failure();
    }
    if (count <= 0) {
      return Event.NOTHING;
    }
    return entries.bytes().getShort(ENTRY_BYTES + CAME) != 0 ? Event.CANCELLED : Event.READY;
  }

  /** Ends the wait in hand and every later one. Any thread may call this, at any time. */
  public synchronized void cancel() {
    if (cancellation >= 0) {
      Libc.write(cancellation, one(), Long.BYTES);
    }
  }

  /** Leaves the descriptor that was waited for open. */
  @Override
  public synchronized void close() {
    if (cancellation >= 0) {
      Libc.close(cancellation);
      cancellation = -1;
    }
  }

  /** Returns what is not zero either as an {@code int} or as a {@code long}. */
  private static NativeBuffer one() {
    NativeBuffer buffer = new NativeBuffer(Long.BYTES);
    buffer.bytes().putInt(0, 1);
    return buffer;
  }

  private static final class C {
    static {
      Binding.bind(C.class);
      Binding.bind(Binding.WIDE ? Wide.class : Narrow.class);
    }

    static native int eventfd(int count, int flags);
  }

  private static final class Wide {
    static native int poll(Pointer entries, long count, int millis);
  }

  private static final class Narrow {
    static native int poll(Pointer entries, int count, int millis);
  }
}
