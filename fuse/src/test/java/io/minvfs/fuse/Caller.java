package io.minvfs.fuse;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;

/** Makes calls as one user, on a thread of its own: Linux keeps ids and powers for each thread. */
final class Caller implements AutoCloseable {
  private static final int CAPABILITY_VERSION = 0x20080522;

  final int id;
  private final int umask;
  private final ExecutorService thread = Executors.newSingleThreadExecutor();

  /** Id 0 stands for whoever runs the test. Any other is a user and a group, with no powers. */
  Caller(int id, int umask) {
    this.id = id;
    this.umask = umask;
    if (id != 0) {
      assertThat(run(this::becomeOrdinary)).isZero();
    }
  }

  <T> T run(Supplier<T> calls) {
    int before = C.call("umask", umask);
    try {
      return CompletableFuture.supplyAsync(calls, thread).join();
    } finally {
      C.call("umask", before);
    }
  }

  @Override
  public void close() {
    thread.shutdown();
  }

  private int becomeOrdinary() {
    C.call("setfsgid", id);
    C.call("setfsuid", id);
    assertThat(C.call("setfsuid", id)).isEqualTo(id);
    return C.call("capset", new int[] {CAPABILITY_VERSION, 0}, new int[6]);
  }
}
