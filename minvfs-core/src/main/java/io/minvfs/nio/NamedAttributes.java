package io.minvfs.nio;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.UserPrincipal;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;

/** Attributes by name, such as {@code "size"}, {@code "posix:*"} or {@code "unix:nlink,ino"}. */
final class NamedAttributes {
  static final Set<String> VIEWS = Set.of("basic", "owner", "posix", "unix", UserView.NAME);

  private static final String USER_PREFIX = UserView.NAME + ":";

  private static final Map<String, Function<MinvfsAttributes, Object>> BASIC =
      Map.of(
          "size", MinvfsAttributes::size,
          "creationTime", MinvfsAttributes::creationTime,
          "lastAccessTime", MinvfsAttributes::lastAccessTime,
          "lastModifiedTime", MinvfsAttributes::lastModifiedTime,
          "fileKey", MinvfsAttributes::fileKey,
          "isDirectory", MinvfsAttributes::isDirectory,
          "isRegularFile", MinvfsAttributes::isRegularFile,
          "isSymbolicLink", MinvfsAttributes::isSymbolicLink,
          "isOther", MinvfsAttributes::isOther);
  private static final Map<String, Function<MinvfsAttributes, Object>> OWNER =
      Map.of("owner", MinvfsAttributes::owner);
  private static final Map<String, Function<MinvfsAttributes, Object>> POSIX =
      union(
          union(BASIC, OWNER),
          Map.of("group", MinvfsAttributes::group, "permissions", MinvfsAttributes::permissions));
  private static final Map<String, Function<MinvfsAttributes, Object>> UNIX =
      union(
          POSIX,
          Map.of(
              "mode", file -> file.stat().unixMode(),
              "ino", file -> file.stat().inode(),
              "dev", file -> Integer.toUnsignedLong(file.fileSystem().volume().id()),
              "rdev", file -> Integer.toUnsignedLong(file.stat().device()),
              "nlink", file -> file.stat().links(),
              "uid", file -> file.stat().uid(),
              "gid", file -> file.stat().gid(),
              "ctime", MinvfsAttributes::changeTime));

  private NamedAttributes() {}

  static Map<String, Object> read(MinvfsPath path, String request, boolean follow)
      throws IOException {
    List<String> names = List.of(afterView(request).split(","));
    if (request.startsWith(USER_PREFIX)) {
      return new UserView(path, follow).values(names);
    }
    Map<String, Function<MinvfsAttributes, Object>> view = viewOf(request);
    for (String name : names) {
      if (!name.equals("*") && !view.containsKey(name)) {
        throw new IllegalArgumentException("'" + name + "' is not among " + view.keySet());
      }
    }
    MinvfsAttributes attributes = path.tree().attributes(path, follow);
    Map<String, Object> values = new HashMap<>();
    view.forEach(
        (name, reader) -> {
          if (names.contains(name) || names.contains("*")) {
            values.put(name, reader.apply(attributes));
          }
        });
    return Collections.unmodifiableMap(values);
  }

  static void write(MinvfsPath path, String request, Object value, boolean follow)
      throws IOException {
    String name = afterView(request);
    if (request.startsWith(USER_PREFIX)) {
      ByteBuffer bytes =
          value instanceof byte[] array ? ByteBuffer.wrap(array) : (ByteBuffer) value;
      new UserView(path, follow).write(name, bytes);
      return;
    }
    AttributeView file = new AttributeView("unix", path, follow);
    switch (viewOf(request).containsKey(name) ? name : "") {
      case "lastModifiedTime" -> file.setTimes((FileTime) value, null, null);
      case "lastAccessTime" -> file.setTimes(null, (FileTime) value, null);
      case "creationTime" -> file.setTimes(null, null, (FileTime) value);
      case "owner" -> file.setOwner((UserPrincipal) value);
      case "group" -> file.setGroup((GroupPrincipal) value);
      case "permissions" -> file.setMode(Permissions.toMode((Set<?>) value));
      case "mode" -> file.setMode((Integer) value);
      case "uid" -> file.setIds((Integer) value, -1);
      case "gid" -> file.setIds(-1, (Integer) value);
      default -> throw new IllegalArgumentException("'" + request + "' cannot be set");
    }
  }

  private static Map<String, Function<MinvfsAttributes, Object>> viewOf(String request) {
    int colon = request.indexOf(':');
    String view = colon < 0 ? "basic" : request.substring(0, colon);
    return switch (view) {
      case "basic" -> BASIC;
      case "owner" -> OWNER;
      case "posix" -> POSIX;
      case "unix" -> UNIX;
      case "" -> throw new IllegalArgumentException("'" + request + "' names no view");
      default -> throw new UnsupportedOperationException("there is no view '" + view + "'");
    };
  }

  private static String afterView(String request) {
    return request.substring(request.indexOf(':') + 1);
  }

  private static <V> Map<String, V> union(Map<String, V> first, Map<String, V> second) {
    Map<String, V> both = new HashMap<>(first);
    both.putAll(second);
    return both;
  }
}
