package io.minvfs.cli.fuse;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.volume.Access;
import io.minvfs.volume.AttributeChange;
import io.minvfs.volume.OpenFile;
import io.minvfs.volume.OpenFlag;
import io.minvfs.volume.Stat;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Set;
import ru.serce.jnrfuse.ErrorCodes;

/**
 * What libfuse's calls do to the volume, where that is more than one volume call. One thread makes
 * them all. The kernel has checked permissions already.
 *
 * <p>To unlink or replace a file that is open, libfuse renames it to {@code .fuse_hidden...}, and
 * unlinks that at the last close. Done as asked, this would leave litter after a power cut, and
 * split a rename into two steps with the name missing between them. So a hidden name lives only in
 * RAM, and the volume gets the one call that the program made. libfuse's {@code hard_remove} is no
 * way out: it makes {@code fstat} fail on an unlinked file.
 */
final class Operations {
  // Opcodes of the kernel's FUSE protocol.
  private static final int FUSE_UNLINK = 10;
  private static final int FUSE_RENAME = 12;

  // These flags have the same values on x86 and ARM.
  private static final int O_ACCMODE = 03;
  private static final int O_APPEND = 02000;
  private static final int O_DSYNC = 010000;
  private static final int FALLOC_FL_KEEP_SIZE = 1;

  private static final Set<OpenFlag> NEW_FILE =
      Set.of(OpenFlag.WRITE, OpenFlag.CREATE, OpenFlag.EXCLUSIVE);

  private final Volume volume;
  private final int mounterUid;
  private final int mounterGid;
  private final OpenFiles openFiles = new OpenFiles();
  private int opcode;
  private String proposedHiddenPath = "";

  Operations(Volume volume, int mounterUid, int mounterGid) {
    this.volume = volume;
    this.mounterUid = mounterUid;
    this.mounterGid = mounterGid;
  }

  /** Tells which of the kernel's requests the calls that follow belong to. */
  void beginRequest(int opcode) {
    this.opcode = opcode;
    proposedHiddenPath = "";
  }

  Stat stat(String path) throws IOException {
    if (opcode == FUSE_UNLINK || opcode == FUSE_RENAME) {
      // In these requests libfuse asks only to learn whether a hidden name is free.
      proposedHiddenPath = path;
    }
    OpenFile hidden = openFiles.hiddenAt(path);
    Stat stat = hidden != null ? hidden.stat() : volume.stat(path, false);
    return path.equals("/") && stat.uid() == 0 ? ownedByMounter(stat) : stat;
  }

  void setAttributes(String path, AttributeChange change) throws IOException {
    OpenFile hidden = openFiles.hiddenAt(path);
    if (hidden != null) {
      hidden.setAttributes(change);
    } else {
      volume.setAttributes(path, false, change);
    }
  }

  void truncate(String path, long size) throws IOException {
    long handle = open(path, O_ACCMODE);
    try {
      file(handle).truncate(size);
    } finally {
      release(handle);
    }
  }

  void unlink(String path) throws IOException {
    if (!openFiles.forgetHidden(path)) {
      volume.unlink(path);
    }
  }

  void rename(String from, String to) throws IOException {
    if (!to.equals(proposedHiddenPath)) {
      volume.rename(from, to, true);
      return;
    }
    long inode = volume.stat(from, false).inode();
    if (opcode == FUSE_UNLINK) {
      volume.unlink(from);
    }
    // Otherwise the name stays, for the rename that follows to replace in one step.
    openFiles.hide(to, inode);
  }

  long create(String path, Access access, int flags) throws IOException {
    OpenFile file = volume.open(path, NEW_FILE, access);
    long inode = file.stat().inode();
    openFiles.add(inode, file);
    return newHandle(inode, flags);
  }

  long open(String path, int flags) throws IOException {
    boolean readOnly = volume.isReadOnly();
    if (readOnly && (flags & O_ACCMODE) != 0) {
      throw new VolumeException(Errno.EROFS);
    }
    long inode = stat(path).inode();
    if (!openFiles.contains(inode)) {
      Set<OpenFlag> widest = readOnly ? Set.of() : Set.of(OpenFlag.WRITE);
      openFiles.add(inode, volume.open(path, widest, Access.FILE));
    }
    return newHandle(inode, flags);
  }

  OpenFile file(long handle) throws IOException {
    return openFiles.get(handle >> 1);
  }

  /** Returns the count, which is short if the volume filled up on the way. */
  int write(long handle, int flags, long position, ByteBuffer data) throws IOException {
    OpenFile file = file(handle);
    try {
      // The kernel's idea of the end is stale if the file grew through another of its names.
      if ((flags & O_APPEND) != 0) {
        file.append(data);
      } else {
        file.write(position, data);
      }
    } catch (VolumeException e) {
      if (e.errno() != Errno.ENOSPC || data.position() == 0) {
        throw e;
      }
    }
    if ((flags & O_DSYNC) != 0) {
      file.force();
    }
    return data.position();
  }

  /** Runs within {@code close}, whereas the release comes some time after it has returned. */
  void flush(long handle) throws IOException {
    boolean writable = (handle & 1) != 0;
    if (writable) {
      file(handle).force();
    }
  }

  void release(long handle) throws IOException {
    openFiles.release(handle >> 1);
  }

  void fallocate(long handle, int mode, long offset, long length) throws IOException {
    if ((mode & ~FALLOC_FL_KEEP_SIZE) != 0) {
      throw new Refusal(ErrorCodes.EOPNOTSUPP());
    }
    OpenFile file = file(handle);
    long end = offset + length;
    file.reserve(end);
    if (mode == 0 && end > file.size()) {
      file.truncate(end);
    }
  }

  /** A handle is the inode number, then one bit for whether this open may write. */
  private long newHandle(long inode, int flags) throws IOException {
    openFiles.retain(inode);
    return inode << 1 | ((flags & O_ACCMODE) != 0 ? 1 : 0);
  }

  /** Format gives the top directory to root, which would lock an ordinary user out of a mount. */
  private Stat ownedByMounter(Stat root) {
    return new Stat(
        root.inode(),
        root.type(),
        root.mode(),
        mounterUid,
        root.gid() == 0 ? mounterGid : root.gid(),
        root.links(),
        root.size(),
        root.allocatedBytes(),
        root.accessNanos(),
        root.modifyNanos(),
        root.changeNanos(),
        0);
  }
}
