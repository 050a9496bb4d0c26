package io.minvfs.nio;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.volume.ExtendedAttributes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystemException;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The extended attributes whose names start with {@code user.}, shown without it as on Linux. */
record UserView(MinvfsPath path, boolean follow) implements UserDefinedFileAttributeView {
  static final String NAME = "user";

  private static final String PREFIX = NAME + ".";

  private interface Use<T> {
    T apply(ExtendedAttributes xattrs) throws IOException;
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public List<String> list() throws IOException {
    return use(ExtendedAttributes::names).stream()
        .filter(name -> name.startsWith(PREFIX))
        .map(name -> name.substring(PREFIX.length()))
        .toList();
  }

  @Override
  public int size(String name) throws IOException {
    return value(name).length;
  }

  @Override
  public int read(String name, ByteBuffer into) throws IOException {
    if (into.isReadOnly()) {
      throw new IllegalArgumentException("the buffer is read-only");
    }
    byte[] value = value(name);
    if (value.length > into.remaining()) {
      throw new FileSystemException(
          path.toString(), null, "The buffer is too small for the attribute '" + name + "'");
    }
    into.put(value);
    return value.length;
  }

  @Override
  public int write(String name, ByteBuffer from) throws IOException {
    // One byte over the limit is enough for the volume to refuse, however large the buffer is.
    byte[] value = new byte[Math.min(from.remaining(), ExtendedAttributes.MAX_VALUE_BYTES + 1)];
    from.get(from.position(), value);
    change(
        xattrs -> {
          xattrs.set(PREFIX.concat(name), value);
          return true;
        });
    from.position(from.limit());
    return value.length;
  }

  @Override
  public void delete(String name) throws IOException {
    change(
        xattrs -> {
          xattrs.remove(PREFIX.concat(name));
          return true;
        });
  }

  /** Serves {@code Files.readAttributes}, in which {@code *} stands for every name. */
  Map<String, Object> values(List<String> names) throws IOException {
    if (names.contains("")) {
      throw new IllegalArgumentException("an attribute's name cannot be empty");
    }
    Map<String, Object> values = new HashMap<>();
    for (String name : names.contains("*") ? list() : names) {
      values.put(name, value(name));
    }
    return values;
  }

  private byte[] value(String name) throws IOException {
    return use(
        xattrs -> {
          byte[] value = xattrs.get(PREFIX.concat(name));
          if (value == null) {
            throw new VolumeException(Errno.ENODATA, "It has no attribute '" + name + "'");
          }
          return value;
        });
  }

  private void change(Use<Boolean> change) throws IOException {
    use(change);
    path.getFileSystem().watches().modified(path, follow);
  }

  private <T> T use(Use<T> use) throws IOException {
    try {
      return use.apply(path.getFileSystem().volume().xattrs(path.onVolume(), follow));
    } catch (VolumeException e) {
      throw Failures.at(path, e);
    }
  }
}
