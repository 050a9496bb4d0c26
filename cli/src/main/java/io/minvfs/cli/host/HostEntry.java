package io.minvfs.cli.host;

import io.minvfs.cli.console.HostNames;
import io.minvfs.linux.HostFiles;
import io.minvfs.linux.HostXattrs;
import io.minvfs.volume.Access;
import io.minvfs.volume.AttributeChange;
import io.minvfs.volume.FileType;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * One file of any kind on the host, as one {@code stat} saw it.
 *
 * @param key the same for all the names of a file
 */
public record HostEntry(
    Path path,
    FileType type,
    Access access,
    long size,
    int links,
    int device,
    Object key,
    AttributeChange times) {

  private static final String WANTED =
      "unix:mode,uid,gid,size,nlink,rdev,fileKey,lastAccessTime,lastModifiedTime";

  /** A file no larger than a host's block has no hole worth asking about. */
  private static final int SMALLEST_WITH_HOLES = 4097;

  public static HostEntry read(Path path, LinkOption... options) throws IOException {
    Map<String, Object> found = Files.readAttributes(path, WANTED, options);
    int mode = get(found, "mode", Integer.class);
    return new HostEntry(
        path,
        Objects.requireNonNull(FileType.ofMode(mode)),
        new Access(
            mode & 07777, get(found, "uid", Integer.class), get(found, "gid", Integer.class)),
        get(found, "size", Long.class),
        get(found, "nlink", Integer.class),
        get(found, "rdev", Long.class).intValue(),
        get(found, "fileKey", Object.class),
        AttributeChange.ofTimes(
            get(found, "lastAccessTime", FileTime.class).to(TimeUnit.NANOSECONDS),
            get(found, "lastModifiedTime", FileTime.class).to(TimeUnit.NANOSECONDS)));
  }

  /** Follows a symlink that leads somewhere, and describes one that does not. */
  public static HostEntry readTargetOrLink(Path path) throws IOException {
    return Files.exists(path) ? read(path) : read(path, LinkOption.NOFOLLOW_LINKS);
  }

  /** Returns the ranges of a regular file that are not holes. Written zeros are data. */
  public List<Extent> dataExtents() {
    if (size < SMALLEST_WITH_HOLES) {
      return List.of(new Extent(0, size));
    }
    long[] bounds = HostFiles.dataRanges(path, size);
    List<Extent> extents = new ArrayList<>();
    for (int i = 0; i < bounds.length; i += 2) {
      extents.add(new Extent(bounds[i], bounds[i + 1]));
    }
    return extents;
  }

  /** Returns whether {@code extents}, from {@link #dataExtents}, leave no hole. */
  public boolean isDense(List<Extent> extents) {
    return extents.size() == 1 && extents.get(0).start() == 0 && extents.get(0).end() >= size;
  }

  public String linkTarget() throws IOException {
    return HostNames.text(Files.readSymbolicLink(path), path);
  }

  public AttributeChange attributes() {
    return new AttributeChange(
        access.mode(), access.uid(), access.gid(), times.accessNanos(), times.modifyNanos());
  }

  /** Returns the extended attributes. The names that no volume takes go to {@code leftOut}. */
  public Map<String, byte[]> xattrs(Consumer<String> leftOut) throws IOException {
    // A source that the user named may be a symlink that was followed.
    boolean followed = type != FileType.SYMLINK && Files.isSymbolicLink(path);
    return xattrsAt(followed ? path.toRealPath() : path, leftOut);
  }

  /** Like {@link #xattrs}, for any file. A symlink is not followed. */
  public static Map<String, byte[]> xattrsAt(Path file, Consumer<String> leftOut)
      throws IOException {
    Map<String, byte[]> values = new TreeMap<>();
    for (String name : HostXattrs.names(file)) {
      if (XattrNames.fitsAVolume(name)) {
        byte[] value = HostXattrs.get(file, name);
        if (value != null) {
          values.put(name, value);
        }
      } else {
        leftOut.accept(name);
      }
    }
    return values;
  }

  private static <T> T get(Map<String, Object> attributes, String name, Class<T> type) {
    return type.cast(Objects.requireNonNull(attributes.get(name)));
  }

  /** A range of bytes in a file. */
  public record Extent(long start, long end) {}
}
