package io.minvfs.eval.survey;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.minvfs.eval.survey.EntryStat.Kind;
import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Iterator;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A host directory read through {@code java.nio.file}, for machines without the calls of {@link
 * Libc}. Capacity can only be estimated here, as the size in whole blocks.
 */
final class PortableDirectory implements Directory {
  private static final int ASSUMED_BLOCK_BYTES = 4096;

  private final Path path;
  private final DirectoryStream<Path> stream;
  private final Iterator<Path> entries;
  private Path current;

  @SuppressWarnings("StreamResourceLeak") // close() closes it
  PortableDirectory(Path path) throws IOException {
    this.path = path;
    stream = Files.newDirectoryStream(path);
    entries = stream.iterator();
    current = path;
  }

  @Override
  public EntryStat attributes() throws IOException {
    return stat(path);
  }

  @Override
  public byte @Nullable [] next() throws IOException {
    try {
      if (!entries.hasNext()) {
        return null;
      }
    } catch (DirectoryIteratorException e) {
      throw e.getCause();
    }
    current = entries.next();
    return current.getFileName().toString().getBytes(UTF_8);
  }

  @Override
  public EntryStat statEntry() throws IOException {
    return stat(current, NOFOLLOW_LINKS);
  }

  @Override
  public Directory openEntry() throws IOException {
    return new PortableDirectory(current);
  }

  @Override
  public void close() throws IOException {
    stream.close();
  }

  private static EntryStat stat(Path path, LinkOption... options) throws IOException {
    boolean unix = path.getFileSystem().supportedFileAttributeViews().contains("unix");
    Map<String, Object> found = Files.readAttributes(path, unix ? "unix:*" : "*", options);
    long size = number(found, "size", 0);
    return new EntryStat(
        kindOf(found),
        number(found, "dev", 0),
        // Without inode numbers there are no hard links to find, but directories must differ.
        number(found, "ino", (long) path.getNameCount() << 32 | path.hashCode() >>> 1),
        number(found, "nlink", 1),
        size,
        size + Math.floorMod(-size, ASSUMED_BLOCK_BYTES),
        seconds(found, "lastAccessTime"),
        seconds(found, "lastModifiedTime"),
        seconds(found, unix ? "ctime" : "lastModifiedTime"));
  }

  private static Kind kindOf(Map<String, Object> found) {
    if (Objects.equals(found.get("isRegularFile"), true)) {
      return Kind.FILE;
    }
    if (Objects.equals(found.get("isSymbolicLink"), true)) {
      return Kind.SYMLINK;
    }
    return Objects.equals(found.get("isDirectory"), true) ? Kind.DIRECTORY : Kind.SPECIAL;
  }

  private static long number(Map<String, Object> found, String key, long otherwise) {
    return found.get(key) instanceof Number number ? number.longValue() : otherwise;
  }

  private static long seconds(Map<String, Object> found, String key) {
    return found.get(key) instanceof FileTime time ? time.toInstant().getEpochSecond() : 0;
  }
}
