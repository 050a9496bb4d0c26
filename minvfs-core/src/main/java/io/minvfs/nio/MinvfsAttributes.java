package io.minvfs.nio;

import io.minvfs.volume.FileType;
import io.minvfs.volume.Stat;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.UserPrincipal;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/** One reading of a file's attributes. Each is converted only when it is asked for. */
record MinvfsAttributes(MinvfsFileSystem fileSystem, Stat stat) implements PosixFileAttributes {
  private record FileKey(String volume, long inode) {}

  boolean isSameFile(MinvfsAttributes other) {
    return fileSystem == other.fileSystem && stat.inode() == other.stat.inode();
  }

  FileTime changeTime() {
    return FileTime.from(stat.changeNanos(), TimeUnit.NANOSECONDS);
  }

  @Override
  public FileTime lastModifiedTime() {
    return FileTime.from(stat.modifyNanos(), TimeUnit.NANOSECONDS);
  }

  @Override
  public FileTime lastAccessTime() {
    return FileTime.from(stat.accessNanos(), TimeUnit.NANOSECONDS);
  }

  /** A volume keeps no creation time, and the API then suggests this one. */
  @Override
  public FileTime creationTime() {
    return lastModifiedTime();
  }

  @Override
  public boolean isRegularFile() {
    return stat.type() == FileType.REGULAR;
  }

  @Override
  public boolean isDirectory() {
    return stat.type() == FileType.DIRECTORY;
  }

  @Override
  public boolean isSymbolicLink() {
    return stat.type() == FileType.SYMLINK;
  }

  @Override
  public boolean isOther() {
    return stat.type().isSpecial();
  }

  @Override
  public long size() {
    return stat.size();
  }

  @Override
  public Object fileKey() {
    return new FileKey(fileSystem.authority(), stat.inode());
  }

  @Override
  public UserPrincipal owner() {
    return new Accounts.User(stat.uid());
  }

  @Override
  public GroupPrincipal group() {
    return new Accounts.Group(stat.gid());
  }

  @Override
  public Set<PosixFilePermission> permissions() {
    return Permissions.fromMode(stat.mode());
  }
}
