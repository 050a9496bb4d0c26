package io.minvfs.heap;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;

/** The heap cannot hold a transaction's records. Room may yet be made for them. */
public final class HeapFullException extends VolumeException {
  private static final long serialVersionUID = 1;

  public HeapFullException(boolean hasOverflow) {
    super(
        Errno.ENOSPC,
        "No space left on device: the NVRAM is full"
            + (hasOverflow ? ", and the NAND is too full to take more metadata" : "")
            + "; delete some files");
  }

  /** A full write buffer throws this in its normal course, so it carries no stack trace. */
  @Override
  public synchronized Throwable fillInStackTrace() {
    return this;
  }
}
