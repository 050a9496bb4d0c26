package io.minvfs.data.map;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;

/** One NAND page does not give back what was written to it. The rest of its file is unharmed. */
public final class UnreadablePageException extends VolumeException {
  private static final long serialVersionUID = 1;

  UnreadablePageException(long start, long end) {
    super(
        Errno.EIO,
        "Input/output error: the NAND page with bytes "
            + start
            + " to "
            + (end - 1)
            + " is unreadable or another volume's; run 'minvfs fsck --data'");
  }
}
