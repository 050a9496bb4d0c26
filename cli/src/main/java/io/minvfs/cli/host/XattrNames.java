package io.minvfs.cli.host;

import io.minvfs.text.UserText;
import java.util.List;
import java.util.stream.Stream;

/** The names of extended attributes that a copy must treat apart. */
public final class XattrNames {
  public static final String ACCESS_ACL = "system.posix_acl_access";

  /**
   * These say who may use a file, so a copy must not keep one that its original lacks, whether it
   * was there before or is inherited from a directory.
   */
  public static final List<String> ACLS = List.of(ACCESS_ACL, "system.posix_acl_default");

  private XattrNames() {}

  /** Returns whether a volume takes this name. Other names belong to one kind of file system. */
  public static boolean fitsAVolume(String name) {
    return ACLS.contains(name)
        || (Stream.of("user.", "trusted.", "security.").anyMatch(name::startsWith)
            && !UserText.isGarbled(name));
  }
}
