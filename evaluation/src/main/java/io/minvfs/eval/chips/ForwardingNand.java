package io.minvfs.eval.chips;

import io.minvfs.hal.Ecc;
import io.minvfs.hal.Nand;
import io.minvfs.hal.NandGeometry;
import java.io.IOException;

/** Passes every call on to another NAND, with hooks for a subclass to step in first. */
public class ForwardingNand implements Nand {
  private final Nand chip;

  protected ForwardingNand(Nand chip) {
    this.chip = chip;
  }

  /** Runs before every call that reaches the chip. */
  protected void beforeCall() throws IOException {}

  /** Runs before every program and erase, after {@link #beforeCall}. */
  protected void beforeChange() throws IOException {}

  @Override
  public NandGeometry geometry() {
    return chip.geometry();
  }

  @Override
  public Ecc read(int page, byte[] data, int offset, byte[] tag) throws IOException {
    beforeCall();
    return chip.read(page, data, offset, tag);
  }

  @Override
  public Ecc readPart(int page, int column, byte[] into, int offset, int length)
      throws IOException {
    beforeCall();
    return chip.readPart(page, column, into, offset, length);
  }

  @Override
  public Ecc readTag(int page, byte[] tag) throws IOException {
    beforeCall();
    return chip.readTag(page, tag);
  }

  @Override
  public boolean program(int page, byte[] data, int offset, byte[] tag) throws IOException {
    beforeCall();
    beforeChange();
    return chip.program(page, data, offset, tag);
  }

  @Override
  public boolean copyLastRead(int page) throws IOException {
    beforeCall();
    beforeChange();
    return chip.copyLastRead(page);
  }

  @Override
  public boolean erase(int block) throws IOException {
    beforeCall();
    beforeChange();
    return chip.erase(block);
  }

  @Override
  public boolean isFactoryBad(int block) throws IOException {
    beforeCall();
    return chip.isFactoryBad(block);
  }

  @Override
  public void confirm() throws IOException {
    beforeCall();
    chip.confirm();
  }

  @Override
  public boolean clearTag(int page) throws IOException {
    beforeCall();
    beforeChange();
    return chip.clearTag(page);
  }
}
