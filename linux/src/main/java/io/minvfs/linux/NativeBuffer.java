package io.minvfs.linux;

import com.sun.jna.Native;
import com.sun.jna.Pointer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Memory that Java and the kernel can both reach. Allocate it once and pass it to any number of
 * calls. It starts as zeros, and is freed when it is collected.
 */
public final class NativeBuffer {
  private final ByteBuffer bytes;
  private final Pointer pointer;

  public NativeBuffer(int size) {
    this.bytes = ByteBuffer.allocateDirect(size).order(ByteOrder.nativeOrder());
    this.pointer = Native.getDirectBufferPointer(bytes);
  }

  /** Returns Java's view, in the processor's byte order. Calls ignore its position and limit. */
  public ByteBuffer bytes() {
    return bytes;
  }

  /** Returns the address of the first byte, for a structure that points at this buffer. */
  public long address() {
    long address = Pointer.nativeValue(pointer);
    return Binding.WIDE ? address : address & 0xFFFF_FFFFL;
  }

  /** The caller keeps this buffer reachable until the call that takes the pointer returns. */
  Pointer pointer() {
    return pointer;
  }
}
