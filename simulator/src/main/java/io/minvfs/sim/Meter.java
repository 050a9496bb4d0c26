package io.minvfs.sim;

import io.minvfs.hal.Ecc;
import io.minvfs.hal.Nand;
import io.minvfs.hal.NandGeometry;
import io.minvfs.hal.Nvram;
import java.io.IOException;

/**
 * Counts the calls that pass through it to any pair of chips, real or simulated. A call counts
 * whether or not it succeeds. Prices are applied only when {@link #cost()} is asked for.
 */
public final class Meter {
  private final long[] calls = new long[Call.values().length];
  private final Timing timing;
  private final Nvram nvram;
  private final Nand nand;
  private long nvramBytes;
  private long partBytes;

  /** Wraps two chips. Only calls made through {@link #nvram()} and {@link #nand()} count. */
  public Meter(Nvram nvram, Nand nand, Timing timing) {
    this.timing = timing;
    this.nvram = new MeteredNvram(nvram);
    this.nand = new MeteredNand(nand);
  }

  /** Returns the counted NVRAM. */
  public Nvram nvram() {
    return nvram;
  }

  /** Returns the counted NAND. */
  public Nand nand() {
    return nand;
  }

  /** Returns a snapshot of all the work so far. */
  public Cost cost() {
    return timing.price(calls, nvramBytes, partBytes, nvram.size(), nand.geometry().pageSize());
  }

  @SuppressWarnings("EnumOrdinal") // Counters are a plain array, to keep each call cheap.
  private void count(Call call) {
    calls[call.ordinal()]++;
  }

  private final class MeteredNvram implements Nvram {
    private final Nvram chip;
    private final int longestBurst;

    MeteredNvram(Nvram chip) {
      this.chip = chip;
      longestBurst = Timing.longestNvramBurst(chip.size());
    }

    private void countBursts(Call first, Call further, int length) {
      count(first);
      for (int left = length; left > longestBurst; left -= longestBurst) {
        count(further);
      }
      nvramBytes += length;
    }

    @Override
    public int size() {
      return chip.size();
    }

    @Override
    public boolean isNoisy() {
      return chip.isNoisy();
    }

    @Override
    public void read(int address, byte[] into, int offset, int length) throws IOException {
      countBursts(Call.NVRAM_READ, Call.NVRAM_READ_MORE, length);
      chip.read(address, into, offset, length);
    }

    @Override
    public void write(int address, byte[] from, int offset, int length) throws IOException {
      countBursts(Call.NVRAM_WRITE, Call.NVRAM_WRITE_MORE, length);
      chip.write(address, from, offset, length);
    }
  }

  private final class MeteredNand implements Nand {
    private final Nand chip;

    MeteredNand(Nand chip) {
      this.chip = chip;
    }

    @Override
    public NandGeometry geometry() {
      return chip.geometry();
    }

    @Override
    public Ecc read(int page, byte[] data, int offset, byte[] tag) throws IOException {
      count(Call.READ);
      return chip.read(page, data, offset, tag);
    }

    @Override
    public Ecc readPart(int page, int column, byte[] into, int offset, int length)
        throws IOException {
      count(Call.READ_PART);
      partBytes += length;
      return chip.readPart(page, column, into, offset, length);
    }

    @Override
    public Ecc readTag(int page, byte[] tag) throws IOException {
      count(Call.READ_TAG);
      return chip.readTag(page, tag);
    }

    @Override
    public boolean program(int page, byte[] data, int offset, byte[] tag) throws IOException {
      count(Call.PROGRAM);
      return chip.program(page, data, offset, tag);
    }

    @Override
    public boolean copyLastRead(int page) throws IOException {
      count(Call.COPY);
      return chip.copyLastRead(page);
    }

    @Override
    public boolean erase(int block) throws IOException {
      count(Call.ERASE);
      return chip.erase(block);
    }

    @Override
    public boolean isFactoryBad(int block) throws IOException {
      count(Call.READ_MARKER);
      return chip.isFactoryBad(block);
    }

    @Override
    public void confirm() throws IOException {
      count(Call.CONFIRM);
      chip.confirm();
    }

    @Override
    public boolean clearTag(int page) throws IOException {
      count(Call.CLEAR_TAG);
      return chip.clearTag(page);
    }
  }
}
