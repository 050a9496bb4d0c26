package io.minvfs.journal;

import java.io.IOException;

/** The home of a volume with no overflow: each address is that position in the NVRAM. */
public final class FlatHome implements Home {
  private final NvramPort nvram;

  public FlatHome(NvramPort nvram) {
    this.nvram = nvram;
  }

  @Override
  public int end() {
    return Header.backupAddress(nvram.size());
  }

  @Override
  public void read(int address, byte[] into, int offset, int length) throws IOException {
    nvram.read(address, into, offset, Math.min(length, nvram.size() - address));
  }

  @Override
  public void absorb(LineCache changes, boolean isLast) throws IOException {
    changes.writeOut(0, end(), 0);
  }

  @Override
  public void absorbSome(LineCache changes) throws IOException {
    changes.writeOut(0, changes.endOfFirstFew(), 0);
  }

  @Override
  public boolean isBacklogged(LineCache changes) {
    return false;
  }
}
