package io.minvfs.nio;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;

/**
 * A stream over a channel, whose {@code flush} makes its bytes durable. Programs flush when they
 * want their bytes to be safe, and here that costs too little to be worth refusing.
 */
final class MinvfsOutputStream extends OutputStream {
  private final MinvfsChannel channel;

  MinvfsOutputStream(MinvfsChannel channel) {
    this.channel = channel;
  }

  @Override
  public void write(int value) throws IOException {
    write(new byte[] {(byte) value});
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    ByteBuffer buffer = ByteBuffer.wrap(bytes, offset, length);
    if (length > 0) {
      channel.write(buffer);
    }
  }

  /** Wrappers flush a stream that is closed already, and the JDK's streams let them. */
  @Override
  public void flush() throws IOException {
    if (channel.isOpen()) {
      channel.force(false);
    }
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }
}
