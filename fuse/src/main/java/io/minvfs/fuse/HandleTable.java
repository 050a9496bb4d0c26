package io.minvfs.fuse;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import java.util.HashMap;
import java.util.Map;

/** What the kernel has open, by the numbers that it was given. */
final class HandleTable<T> {
  private final Map<Long, T> open = new HashMap<>();
  private long last;

  long add(T value) {
    open.put(++last, value);
    return last;
  }

  T get(long handle) throws VolumeException {
    T value = open.get(handle);
    if (value == null) {
      throw new VolumeException(Errno.EBADF);
    }
    return value;
  }

  T remove(long handle) throws VolumeException {
    T value = get(handle);
    open.remove(handle);
    return value;
  }
}
