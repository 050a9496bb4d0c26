package io.minvfs.hal.chip;

import java.util.List;

/**
 * An SPI FRAM or MRAM part. All of them share one command set, so little else tells them apart.
 *
 * @param name the part number, or a description if the part is not in the catalogue
 * @param technology "FRAM" or "MRAM"
 * @param size the capacity in bytes
 * @param maxClockHz the fastest clock for every command that the driver uses
 * @param ids how the reply to the ID command begins, in upper-case hex, one for each revision; none
 *     if the part has no such command or is not in the catalogue
 */
public record NvramPart(
    String name, String technology, int size, int maxClockHz, List<String> ids) {
  /** The most that three address bytes reach. */
  public static final int MAX_SPI_SIZE = 1 << 24;

  /** Describes a part that is known only by its size. */
  public static NvramPart unlisted(int size) {
    return new NvramPart(Catalogue.UNLISTED, "NVRAM", size, Catalogue.MAX_PI_CLOCK_HZ, List.of());
  }

  NvramPart withMaxClock(int clockHz) {
    return new NvramPart(name, technology, size, clockHz, ids);
  }

  public boolean isListed() {
    return !name.equals(Catalogue.UNLISTED);
  }

  /** Returns the number of address bytes that follow a read or write opcode. */
  public int addressBytes() {
    return size <= 1 << 16 ? 2 : 3;
  }

  /** Returns whether a reply to the ID command, in hex, begins with one of this part's IDs. */
  public boolean answers(String reply) {
    for (String id : ids) {
      if (reply.startsWith(id)) {
        return true;
      }
    }
    return false;
  }
}
