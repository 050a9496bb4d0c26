package io.minvfs.volume;

import io.minvfs.tree.Inode;
import io.minvfs.tree.Xattr;
import io.minvfs.tree.Xattrs;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One file's extended attributes. Each change is atomic and durable, and one that fails changes
 * nothing. Names are Linux's: they start with {@code user.}, {@code trusted.} or {@code security.},
 * or are one of the two access control lists, which a volume keeps in step with the mode.
 */
public final class ExtendedAttributes {
  /** The most bytes in a name. More gives {@code ERANGE}. */
  public static final int MAX_NAME_BYTES = Xattr.MAX_NAME_BYTES;

  /** The most bytes in a value. More gives {@code E2BIG}. */
  public static final int MAX_VALUE_BYTES = Xattr.MAX_VALUE_BYTES;

  /** The most attributes on a file. More gives {@code ENOSPC}. */
  public static final int MAX_COUNT = Xattrs.MAX_COUNT;

  /** What a change expects to find. */
  public enum Setting {
    ANY,
    /** Fail with {@code EEXIST} if the attribute exists. */
    CREATE,
    /** Fail with {@code ENODATA} unless it exists. */
    REPLACE
  }

  private final Gate gate;
  private final XattrEditor editor;

  /** Finds the file, afresh for each call. */
  private final Gate.Call<Inode> file;

  ExtendedAttributes(Gate gate, XattrEditor editor, Gate.Call<Inode> file) {
    this.gate = gate;
    this.editor = editor;
    this.file = file;
  }

  /** Returns the names, sorted. */
  public List<String> names() throws IOException {
    return gate.call(() -> editor.names(file.call()));
  }

  /** Returns a value, or null if the file has no such attribute. */
  public byte @Nullable [] get(String name) throws IOException {
    return gate.call(() -> Optional.ofNullable(editor.get(file.call(), name))).orElse(null);
  }

  /** Returns every attribute as it is at one moment, sorted by name. */
  public Map<String, byte[]> all() throws IOException {
    return gate.call(
        () -> {
          Inode inode = file.call();
          Map<String, byte[]> all = new LinkedHashMap<>();
          for (String name : editor.names(inode)) {
            all.put(name, Objects.requireNonNull(editor.get(inode, name)));
          }
          return all;
        });
  }

  public void set(String name, byte[] value) throws IOException {
    set(name, value, Setting.ANY);
  }

  public void set(String name, byte[] value, Setting setting) throws IOException {
    gate.change(() -> editor.set(file.call(), name, value, setting));
  }

  /** Fails with {@code ENODATA} if there is no such attribute. It never needs space. */
  public void remove(String name) throws IOException {
    gate.change(() -> editor.remove(file.call(), name));
  }
}
