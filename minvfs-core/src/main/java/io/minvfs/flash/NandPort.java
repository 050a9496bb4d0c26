package io.minvfs.flash;

import io.minvfs.hal.Nand;
import io.minvfs.hal.NandGeometry;
import java.io.IOException;

/** The NAND as the layers above may see it: its shape, and whether any volume has written it. */
public final class NandPort {
  final Nand chip;

  public NandPort(Nand chip) {
    this.chip = chip;
  }

  public NandGeometry geometry() {
    return chip.geometry();
  }

  /** Returns whether some block starts with a page that a MiNVFS volume wrote. */
  public boolean holdsVolume() throws IOException {
    NandGeometry geometry = geometry();
    PageTag tag = new PageTag(geometry.pageSize());
    byte[] data = new byte[geometry.pageSize()];
    for (int page = 0; page < geometry.pages(); page += geometry.pagesPerBlock()) {
      chip.readTag(page, tag.bytes);
      if (!tag.isErased()) {
        chip.read(page, data, 0, tag.bytes);
        if (tag.matches(data)) {
          return true;
        }
      }
    }
    chip.confirm();
    return false;
  }
}
