package io.minvfs.fuse;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** One request: its header, and a body whose fields are taken in order. */
final class Request {
  private static final int HEADER_BYTES = 40;
  private static final char REPLACEMENT = 0xFFFD;

  private final ByteBuffer bytes;

  /** Takes the bytes from 0 to the buffer's limit. */
  Request(ByteBuffer bytes) {
    this.bytes = bytes.position(HEADER_BYTES);
  }

  /** Returns this request unread, in memory that the next one will not overwrite. */
  Request copy() {
    int length = bytes.limit();
    return new Request(ByteBuffer.allocate(length).order(bytes.order()).put(0, bytes, 0, length));
  }

  Opcode opcode() {
    return Opcode.of(bytes.getInt(4));
  }

  /** Returns the number that the reply must repeat. */
  long unique() {
    return bytes.getLong(8);
  }

  /** Returns the file that the request is about, or for a name, its directory. */
  long node() {
    return bytes.getLong(16);
  }

  int uid() {
    return bytes.getInt(24);
  }

  int gid() {
    return bytes.getInt(28);
  }

  int nextInt() {
    return bytes.getInt();
  }

  long nextLong() {
    return bytes.getLong();
  }

  void skip(int count) {
    bytes.position(bytes.position() + count);
  }

  /** Returns the next bytes without copying them. */
  ByteBuffer nextBytes(int count) {
    ByteBuffer part = bytes.slice(bytes.position(), count);
    skip(count);
    return part;
  }

  /** Returns the text up to the next zero byte. A volume holds only UTF-8: else it is EILSEQ. */
  String nextText() throws VolumeException {
    int end = bytes.position();
    while (bytes.get(end) != 0) {
      end++;
    }
    byte[] raw = new byte[end - bytes.position()];
    bytes.get(raw).position(end + 1);
    String text = new String(raw, UTF_8);
    if (text.indexOf(REPLACEMENT) >= 0 && !Arrays.equals(raw, text.getBytes(UTF_8))) {
      throw new VolumeException(Errno.EILSEQ);
    }
    return text;
  }

  /** Returns the name of something that should exist. One that cannot gives {@code absent}. */
  String nextName(Errno absent) throws VolumeException {
    try {
      return nextText();
    } catch (VolumeException notUtf8) {
      throw new VolumeException(absent);
    }
  }
}
