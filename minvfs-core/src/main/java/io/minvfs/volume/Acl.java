package io.minvfs.volume;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * A POSIX access control list, in the bytes that Linux passes as an extended attribute: a version,
 * then for each entry a tag, three permission bits and an id.
 *
 * <p>Three of the entries are the file's mode under another name. A volume takes those from the
 * mode whenever the list is read, so that {@code chmod} stays one small step that needs no space.
 */
final class Acl {
  static final String ACCESS = "system.posix_acl_access";
  static final String DEFAULT = "system.posix_acl_default";

  private static final int VERSION = 2;
  private static final int HEADER_BYTES = 4;
  private static final int ENTRY_BYTES = 8;
  private static final int PERMISSIONS = 2;

  // The tags, in the order that entries must have.
  private static final int OWNER = 1;
  private static final int NAMED_USER = 2;
  private static final int GROUP = 4;
  private static final int NAMED_GROUP = 8;
  private static final int MASK = 16;
  private static final int OTHERS = 32;

  private static final int REQUIRED = OWNER | GROUP | OTHERS;
  private static final int NAMED = NAMED_USER | NAMED_GROUP;

  private final ByteBuffer bytes;

  /** The tags that occur, each as its bit. */
  private final int tags;

  private Acl(ByteBuffer bytes, int tags) {
    this.bytes = bytes;
    this.tags = tags;
  }

  static boolean isName(String name) {
    return name.equals(ACCESS) || name.equals(DEFAULT);
  }

  /** Returns whether a value holds no entries, which is how Linux asks to remove a list. */
  static boolean isEmpty(byte[] value) {
    return value.length == 0 || (value.length == HEADER_BYTES && wrap(value).getInt(0) == VERSION);
  }

  static Acl parse(byte[] value) throws VolumeException {
    ByteBuffer bytes = wrap(value);
    boolean valid = value.length % ENTRY_BYTES == HEADER_BYTES && bytes.getInt(0) == VERSION;
    int tags = 0;
    for (int at = HEADER_BYTES; valid && at < value.length; at += ENTRY_BYTES) {
      int tag = Short.toUnsignedInt(bytes.getShort(at));
      boolean inOrder = tag > tags || (tag == Integer.highestOneBit(tags) && (tag & NAMED) != 0);
      valid = Integer.bitCount(tag) == 1 && tag <= OTHERS && inOrder;
      valid &= (bytes.getShort(at + PERMISSIONS) & ~7) == 0;
      tags |= tag;
    }
    if (!valid || (tags & REQUIRED) != REQUIRED || ((tags & NAMED) != 0 && (tags & MASK) == 0)) {
      throw new VolumeException(Errno.EINVAL, "the value is not a valid access control list");
    }
    return new Acl(bytes, tags);
  }

  /** Returns whether the list says no more than a mode can. */
  boolean isOnlyAMode() {
    return tags == REQUIRED;
  }

  /** Returns {@code mode} with the nine permission bits that this list stands for. */
  int mode(int mode) {
    mode &= ~0777;
    for (int at = HEADER_BYTES; at < bytes.limit(); at += ENTRY_BYTES) {
      int shift = shiftInMode(bytes.getShort(at));
      mode |= shift < 0 ? 0 : bytes.getShort(at + PERMISSIONS) << shift;
    }
    return mode;
  }

  /** Returns this list's bytes, brought into line with a mode. */
  byte[] bytesFor(int mode) {
    byte[] value = new byte[bytes.limit()];
    bytes.get(0, value);
    ByteBuffer copy = wrap(value);
    for (int at = HEADER_BYTES; at < copy.limit(); at += ENTRY_BYTES) {
      int shift = shiftInMode(copy.getShort(at));
      if (shift >= 0) {
        copy.putShort(at + PERMISSIONS, (short) ((mode >> shift) & 7));
      }
    }
    return value;
  }

  /** The mode's group bits stand for the mask, or where there is none, for the file's group. */
  private int shiftInMode(int tag) {
    if (tag == ((tags & MASK) != 0 ? MASK : GROUP)) {
      return 3;
    }
    return tag == OWNER ? 6 : tag == OTHERS ? 0 : -1;
  }

  private static ByteBuffer wrap(byte[] value) {
    return ByteBuffer.wrap(value).order(ByteOrder.LITTLE_ENDIAN);
  }
}
