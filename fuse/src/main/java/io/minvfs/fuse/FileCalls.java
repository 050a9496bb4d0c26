package io.minvfs.fuse;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.volume.AttributeChange;
import io.minvfs.volume.FileType;
import io.minvfs.volume.Inodes;
import io.minvfs.volume.NewFile;
import io.minvfs.volume.OpenFile;
import io.minvfs.volume.OpenFlag;
import io.minvfs.volume.Stat;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Set;

/** The requests on regular files' contents. */
final class FileCalls {
  // These have the same values on every processor.
  private static final int O_ACCMODE = 3;
  private static final int SEEK_DATA = 3;
  private static final int KEEP_SIZE = 1;
  private static final int PUNCH_HOLE = 2;
  private static final int ZERO_RANGE = 16;

  // Flags of the reply to an open.
  private static final int KEEP_CACHE = 1 << 1;
  private static final int NO_FLUSH = 1 << 5;

  private final Inodes inodes;
  private final Nodes nodes;
  private final boolean buffered;
  private final Set<OpenFlag> writing;
  private final HandleTable<OpenFile> handles = new HandleTable<>();

  FileCalls(Inodes inodes, Nodes nodes, boolean buffered) {
    this.inodes = inodes;
    this.nodes = nodes;
    this.buffered = buffered;
    this.writing = buffered ? Set.of(OpenFlag.WRITE) : Set.of(OpenFlag.WRITE, OpenFlag.DSYNC);
  }

  /** The kernel itself truncates for {@code O_TRUNC}, and syncs for {@code O_SYNC}. */
  void open(Request request, Reply reply) throws IOException {
    if ((request.nextInt() & O_ACCMODE) == 0) {
      OpenFile file = inodes.open(nodes.inode(request), Set.of());
      reply.addHandle(handles.add(file), KEEP_CACHE | NO_FLUSH);
    } else {
      reply.addHandle(handles.add(inodes.open(nodes.inode(request), writing)), KEEP_CACHE);
    }
  }

  void create(Request request, Reply reply) throws IOException {
    NewFile file = newFile(request);
    openNew(inodes.create(nodes.inode(request), request.nextText(), file), reply);
  }

  /** Serves {@code O_TMPFILE}. */
  void createUnnamed(Request request, Reply reply) throws IOException {
    try (OpenFile file = inodes.createUnnamed(nodes.inode(request), newFile(request))) {
      Stat stat = file.stat();
      nodes.hold(stat.inode());
      openNew(stat, reply);
    }
  }

  void read(Request request, Reply reply) throws IOException {
    OpenFile file = handles.get(request.nextLong());
    file.read(request.nextLong(), reply.room(request.nextInt()));
  }

  /** The count is short if the volume fills up on the way. */
  void write(Request request, Reply reply) throws IOException {
    OpenFile file = handles.get(request.nextLong());
    long position = request.nextLong();
    int length = request.nextInt();
    request.skip(20);
    ByteBuffer data = request.nextBytes(length);
    try {
      file.write(position, data);
    } catch (VolumeException e) {
      if (e.errno() != Errno.ENOSPC || data.position() == 0) {
        throw e;
      }
      file.force();
    }
    reply.addInt(data.position()).addInt(0);
  }

  /**
   * Runs within {@code close}, whereas the release comes some time after it has returned. Where
   * every write is durable there is nothing to do, and {@code ENOSYS} stops the kernel asking.
   */
  void flush(Request request) throws IOException {
    if (!buffered) {
      throw new VolumeException(Errno.ENOSYS);
    }
    fsync(request);
  }

  void fsync(Request request) throws IOException {
    handles.get(request.nextLong()).force();
  }

  void release(Request request) throws IOException {
    handles.remove(request.nextLong()).close();
  }

  /** Serves {@code SEEK_DATA} and {@code SEEK_HOLE}. */
  void seek(Request request, Reply reply) throws IOException {
    OpenFile file = handles.get(request.nextLong());
    long position = request.nextLong();
    boolean forData = request.nextInt() == SEEK_DATA;
    long size = file.size();
    if (position < 0 || position >= size) {
      throw new VolumeException(Errno.ENXIO);
    }
    long found = forData ? file.nextData(position) : file.nextHole(position);
    if (forData && found >= size) {
      throw new VolumeException(Errno.ENXIO);
    }
    reply.addLong(found);
  }

  /** Space is set aside first, so that a refusal changes nothing. Each mode counts as a write. */
  void allocate(Request request) throws IOException {
    OpenFile file = handles.get(request.nextLong());
    long position = request.nextLong();
    long length = request.nextLong();
    int mode = request.nextInt();
    if ((mode & ~(KEEP_SIZE | PUNCH_HOLE | ZERO_RANGE)) != 0) {
      throw new VolumeException(Errno.EOPNOTSUPP);
    }
    long end = position + length;
    boolean zeroes = (mode & (PUNCH_HOLE | ZERO_RANGE)) != 0 && position < file.size();
    if ((mode & PUNCH_HOLE) == 0) {
      file.reserve(position, end);
    }
    if (zeroes) {
      file.punchHole(position, length);
    }
    if (zeroes && (mode & ZERO_RANGE) != 0) {
      file.reserve(position, end);
    }
    if ((mode & KEEP_SIZE) == 0 && end > file.size()) {
      file.truncate(end);
    } else if (!zeroes) {
      file.setAttributes(AttributeChange.ofTimes(null, inodes.now()));
    }
  }

  private void openNew(Stat stat, Reply reply) throws IOException {
    long handle = handles.add(inodes.open(stat.inode(), writing));
    nodes.introduce(stat, reply);
    reply.addHandle(handle, KEEP_CACHE);
  }

  private static NewFile newFile(Request request) {
    request.skip(4);
    int mode = request.nextInt();
    int umask = request.nextInt();
    request.skip(4);
    return NewFile.of(FileType.REGULAR, NameCalls.access(request, mode)).withUmask(umask);
  }
}
