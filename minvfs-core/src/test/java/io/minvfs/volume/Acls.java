package io.minvfs.volume;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Spells out access control lists for tests. */
final class Acls {
  private Acls() {}

  /**
   * Returns a list with a mask, and one named user, 1000. Each argument is three permission bits.
   */
  static byte[] of(int owner, int user, int group, int mask, int others) {
    ByteBuffer bytes = ByteBuffer.allocate(44).order(ByteOrder.LITTLE_ENDIAN).putInt(2);
    int[][] entries = {{1, owner}, {2, user}, {4, group}, {16, mask}, {32, others}};
    for (int[] entry : entries) {
      bytes.putShort((short) entry[0]).putShort((short) entry[1]).putInt(entry[0] == 2 ? 1000 : -1);
    }
    return bytes.array();
  }
}
