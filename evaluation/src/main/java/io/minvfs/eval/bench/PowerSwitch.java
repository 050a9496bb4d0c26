package io.minvfs.eval.bench;

import io.minvfs.eval.chips.ForwardingNand;
import io.minvfs.hal.Nand;
import io.minvfs.hal.Nvram;
import java.io.IOException;

/**
 * Stands between a file system and its chips, and cuts it off for good in the middle of its work.
 * The chips then hold what a power cut would have left. It does this to real chips too, which the
 * simulator's own cuts cannot. The cut tears an NVRAM write in half, and comes just before a
 * program or erase.
 */
final class PowerSwitch {
  final Nvram nvram;
  final Nand nand;

  private long changesLeft = Long.MAX_VALUE;

  PowerSwitch(MeteredChips chips) {
    nvram = new SwitchedNvram(chips.nvram());
    nand = new SwitchedNand(chips.nand());
  }

  /** Lets this many more writes, programs and erases pass. */
  void cutAfter(long changes) {
    changesLeft = changes;
  }

  boolean isCut() {
    return changesLeft < 0;
  }

  private void requirePower() throws IOException {
    if (isCut()) {
      throw new IOException("the power was cut");
    }
  }

  private void beginChange() throws IOException {
    changesLeft--;
    requirePower();
  }

  private final class SwitchedNvram implements Nvram {
    private final Nvram chip;

    SwitchedNvram(Nvram chip) {
      this.chip = chip;
    }

    @Override
    public int size() {
      return chip.size();
    }

    @Override
    public void read(int address, byte[] into, int offset, int length) throws IOException {
      requirePower();
      chip.read(address, into, offset, length);
    }

    @Override
    public void write(int address, byte[] from, int offset, int length) throws IOException {
      if (changesLeft == 0 && length > 1) {
        chip.write(address, from, offset, length / 2);
      }
      beginChange();
      chip.write(address, from, offset, length);
    }
  }

  private final class SwitchedNand extends ForwardingNand {
    SwitchedNand(Nand chip) {
      super(chip);
    }

    @Override
    protected void beforeCall() throws IOException {
      requirePower();
    }

    @Override
    protected void beforeChange() throws IOException {
      beginChange();
    }
  }
}
