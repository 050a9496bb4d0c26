package io.minvfs.cli.tree;

import io.minvfs.volume.Access;
import io.minvfs.volume.OpenFile;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Set;

/** Streams a file out of a volume, for {@code cat} and {@code get}. */
public final class FileContents {
  /** A multiple of every page size, so that no copy leaves a page half written between calls. */
  public static final int CHUNK_BYTES = 64 << 10;

  private FileContents() {}

  /** Returns the bytes written. Before a read fails, all that could be read is written. */
  public static long copy(Volume volume, String path, OutputStream out) throws IOException {
    ByteBuffer chunk = ByteBuffer.allocate(CHUNK_BYTES);
    long position = 0;
    try (OpenFile file = volume.open(path, Set.of(), Access.FILE)) {
      do {
        try {
          position += file.read(position, chunk.clear());
        } finally {
          out.write(chunk.array(), 0, chunk.position());
        }
      } while (chunk.position() > 0);
    }
    return position;
  }
}
