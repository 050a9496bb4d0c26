package io.minvfs.fuse;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.volume.Volume;
import java.io.IOException;

/**
 * Agrees on the protocol with the kernel, and then sends each request to the code that serves it.
 * The kernel has checked modes, owners and access control lists by then.
 */
final class Dispatcher {
  /** Version 7.37 brought {@code O_TMPFILE}. An older kernel uses what it knows. */
  private static final int MAJOR = 7;

  private static final int MINOR = 37;

  /** Linux 4.9, the first that enforces access control lists for us. */
  private static final int OLDEST_MINOR = 26;

  // The features that we ask for.
  private static final int ASYNC_READ = 1;
  private static final int BIG_WRITES = 1 << 5;
  private static final int DONT_MASK = 1 << 6;
  private static final int POSIX_ACL = 1 << 20;
  private static final int CACHE_SYMLINKS = 1 << 23;
  private static final int SETXATTR_EXT = 1 << 29;
  private static final int WANTED =
      ASYNC_READ | BIG_WRITES | DONT_MASK | POSIX_ACL | CACHE_SYMLINKS | SETXATTR_EXT;

  private final Nodes nodes;
  private final NameCalls names;
  private final FileCalls files;
  private final DirectoryCalls directories;
  private final AttributeCalls attributes;
  private int features;

  Dispatcher(Volume volume, Nodes nodes, boolean buffered) {
    this.nodes = nodes;
    this.names = new NameCalls(volume.inodes(), nodes);
    this.files = new FileCalls(volume.inodes(), nodes, buffered);
    this.directories = new DirectoryCalls(volume.inodes(), nodes);
    this.attributes = new AttributeCalls(volume, nodes);
  }

  /** Returns whether the kernel's first request has been served, so that programs can go ahead. */
  boolean hasAgreed() {
    return features != 0;
  }

  void serve(Request request, Reply reply) throws IOException {
    switch (request.opcode()) {
      case INIT -> agree(request, reply);
      case FORGET, BATCH_FORGET -> nodes.forget(request);
      case LOOKUP -> names.lookup(request, reply);
      case READLINK -> names.readLink(request, reply);
      case SYMLINK -> names.symlink(request, reply);
      case MKNOD -> names.mknod(request, reply);
      case MKDIR -> names.mkdir(request, reply);
      case LINK -> names.link(request, reply);
      case UNLINK -> names.unlink(request);
      case RMDIR -> names.rmdir(request);
      case RENAME, RENAME2 -> names.rename(request);
      case OPEN -> files.open(request, reply);
      case CREATE -> files.create(request, reply);
      case TMPFILE -> files.createUnnamed(request, reply);
      case READ -> files.read(request, reply);
      case WRITE -> files.write(request, reply);
      case LSEEK -> files.seek(request, reply);
      case FALLOCATE -> files.allocate(request);
      case FLUSH -> files.flush(request);
      case FSYNC -> files.fsync(request);
      case RELEASE -> files.release(request);
      case OPENDIR -> directories.open(reply);
      case READDIR -> directories.read(request, reply);
      case RELEASEDIR -> directories.release(request);
      case GETATTR -> attributes.get(request, reply);
      case SETATTR -> attributes.set(request, reply);
      case GETXATTR -> attributes.getExtended(request, reply);
      case LISTXATTR -> attributes.listExtended(request, reply);
      case SETXATTR -> attributes.setExtended(request, (features & SETXATTR_EXT) != 0);
      case REMOVEXATTR -> attributes.removeExtended(request);
      case STATFS -> attributes.describeVolume(reply);
      case INTERRUPT -> {} // No request waits for anything but the chips.
      case OTHER -> throw new VolumeException(Errno.ENOSYS);
    }
  }

  private void agree(Request request, Reply reply) throws VolumeException {
    if (request.nextInt() != MAJOR || request.nextInt() < OLDEST_MINOR) {
      throw new VolumeException(Errno.ENODEV, "a mount needs Linux 4.9 or later");
    }
    int readAhead = request.nextInt();
    features = request.nextInt() & WANTED;
    reply.addInt(MAJOR).addInt(MINOR).addInt(readAhead).addInt(features);
    // Zeros leave the kernel's own limits. Times count single nanoseconds.
    reply.addInt(0).addInt(Connection.MAX_DATA_BYTES).addInt(1).addZeros(36);
  }
}
