package io.minvfs.error;

import java.io.IOException;

/**
 * A failed file system operation. The message gives the cause and, where there is one, the cure. It
 * leaves out the path, which the caller knows.
 */
public class VolumeException extends IOException {
  private static final long serialVersionUID = 1;

  private final Errno errno;

  public VolumeException(Errno errno) {
    this(errno, errno.text());
  }

  public VolumeException(Errno errno, String message) {
    super(message);
    this.errno = errno;
  }

  /** Gives a chip's own exception an errno. */
  public static VolumeException withErrno(IOException e) {
    if (e instanceof VolumeException known) {
      return known;
    }
    VolumeException wrapped = new VolumeException(Errno.EIO, String.valueOf(e.getMessage()));
    wrapped.initCause(e);
    return wrapped;
  }

  public final Errno errno() {
    return errno;
  }
}
