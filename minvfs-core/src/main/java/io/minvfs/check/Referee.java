package io.minvfs.check;

import io.minvfs.MountOptions;
import io.minvfs.engine.Engine;
import io.minvfs.error.DamageException;
import io.minvfs.error.NoHeaderException;
import io.minvfs.flash.NandPort;
import io.minvfs.journal.Corrections;
import io.minvfs.journal.Corrections.Flip;
import io.minvfs.journal.NvramPort;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Proves which bit has flipped in a label or in the block-info. Their checksums have 16 bits, so
 * one in a thousand heavier faults looks like a single flip, and a wrong guess could get live pages
 * erased. But both only repeat what the rest of the metadata says. So a flip is believed only if
 * the whole volume is sound with that bit turned back.
 *
 * <p>The question may come in the middle of a transaction or a checkpoint. The chips hold a whole
 * volume at every moment, as they must for a power cut, so a second, read-only engine answers it.
 */
public final class Referee implements Corrections.Referee {
  private final Engine engine;
  private final MountOptions readOnly;

  /** A check takes long, and damage is met again and again. */
  private final Set<Flip> refuted = new HashSet<>();

  private Referee(Engine engine, MountOptions options) {
    this.engine = engine;
    this.readOnly = options.withReadOnly(true);
  }

  /** Opens an engine that has a referee, or says what to do about chips that hold no volume. */
  public static Engine open(NvramPort nvram, NandPort nand, MountOptions options)
      throws IOException {
    try {
      Engine engine = Engine.open(nvram, nand, options);
      nvram.corrections().setReferee(new Referee(engine, options));
      return engine;
    } catch (NoHeaderException e) {
      throw nand.holdsVolume() ? e.besideUsedNand() : e;
    }
  }

  @Override
  public @Nullable Flip choose(List<Flip> candidates) throws IOException {
    engine.flash.pages().letGo();
    for (Flip flip : candidates) {
      if (!refuted.contains(flip) && isProved(flip)) {
        return flip;
      }
    }
    return null;
  }

  private boolean isProved(Flip flip) throws IOException {
    // The second engine comes upon the same fault by itself, unless it was noise on the wires.
    Set<Flip> met = new HashSet<>();
    NvramPort nvram = engine.nvram.afresh();
    nvram
        .corrections()
        .setReferee(
            candidates -> {
              met.addAll(candidates);
              return candidates.contains(flip) ? flip : candidates.get(0);
            });
    boolean sound;
    try {
      // The header is known. Reading it again would take a chip that has gone for one with no
      // volume.
      Engine second = new Engine(nvram, engine.nand, engine.journal.header(), readOnly);
      second.journal.recover();
      sound = new Checker(second, false).run().isEmpty();
    } catch (DamageException e) {
      return false;
    }
    if (!sound) {
      refuted.add(flip);
    }
    return sound && met.contains(flip);
  }
}
