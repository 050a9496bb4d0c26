package io.minvfs.nio;

import io.minvfs.volume.AttributeChange;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.FileAttributeView;
import java.nio.file.attribute.FileOwnerAttributeView;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.nio.file.attribute.UserPrincipal;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The basic, owner and posix views of one file. The posix view holds the other two. */
record AttributeView(String name, MinvfsPath path, boolean follow)
    implements PosixFileAttributeView {
  private static final Map<Class<?>, String> NAMES =
      Map.of(
          BasicFileAttributeView.class,
          "basic",
          FileOwnerAttributeView.class,
          "owner",
          PosixFileAttributeView.class,
          "posix",
          UserDefinedFileAttributeView.class,
          UserView.NAME);

  /** Returns the name of a view, or null if there is no such view here. */
  static @Nullable String nameOf(Class<? extends FileAttributeView> type) {
    return NAMES.get(type);
  }

  @Override
  public MinvfsAttributes readAttributes() throws IOException {
    return path.tree().attributes(path, follow);
  }

  @Override
  public void setTimes(
      @Nullable FileTime modified, @Nullable FileTime accessed, @Nullable FileTime created)
      throws IOException {
    if (modified != null || accessed != null) {
      apply(AttributeChange.ofTimes(nanos(accessed), nanos(modified)));
    }
  }

  @Override
  public void setPermissions(Set<PosixFilePermission> permissions) throws IOException {
    setMode(Permissions.toMode(permissions));
  }

  @Override
  public UserPrincipal getOwner() throws IOException {
    return readAttributes().owner();
  }

  @Override
  public void setOwner(UserPrincipal owner) throws IOException {
    setIds(Accounts.uidOf(owner), -1);
  }

  @Override
  public void setGroup(GroupPrincipal group) throws IOException {
    setIds(-1, Accounts.gidOf(group));
  }

  void setMode(int mode) throws IOException {
    if (!follow && readAttributes().isSymbolicLink()) {
      throw new FileSystemException(path.toString(), null, "A symbolic link has no permissions");
    }
    apply(AttributeChange.ofMode(mode & 07777));
  }

  /** Like {@code chown}: -1 leaves an id as it is. */
  void setIds(int uid, int gid) throws IOException {
    apply(AttributeChange.ofOwner(uid == -1 ? null : uid, gid == -1 ? null : gid));
  }

  private void apply(AttributeChange change) throws IOException {
    path.tree().setAttributes(path, follow, change);
  }

  private static @Nullable Long nanos(@Nullable FileTime time) {
    return time == null ? null : time.to(TimeUnit.NANOSECONDS);
  }
}
