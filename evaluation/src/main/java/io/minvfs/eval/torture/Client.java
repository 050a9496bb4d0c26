package io.minvfs.eval.torture;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.eval.torture.model.Model;
import io.minvfs.volume.OpenFile;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One user of a mounted volume, working under a directory of its own. It makes each call on the
 * volume and on its model, and requires the same outcome of both.
 */
final class Client {
  final Volume volume;
  final Model model;

  private final String root;
  private final Map<Integer, OpenFile> files = new HashMap<>();

  /** {@code root} is empty for the whole volume, or like {@code /a}. */
  Client(Volume volume, String root, Model model) {
    this.volume = volume;
    this.root = root;
    this.model = model;
  }

  String path(String inModel) {
    return root + inModel;
  }

  void hold(int handle, OpenFile file) {
    files.put(handle, file);
  }

  OpenFile file(int handle) {
    return Objects.requireNonNull(files.get(handle));
  }

  /**
   * Makes a call, and returns false if the volume had no space for it.
   *
   * @throws IOException if the chips failed the call; {@link #outcomesOf} tells what may be left
   */
  boolean perform(Op op) throws IOException {
    if (!op.isPossible(model)) {
      return true;
    }
    Errno found = null;
    try {
      op.run(this);
    } catch (VolumeException e) {
      found = e.errno();
      if (found == Errno.EIO || found == Errno.EROFS) {
        throw e;
      }
      if (found == Errno.ENOSPC) {
        if (!op.needsSpace(model)) {
          throw new Mismatch(op + " must work on a full volume, but said: " + e.getMessage(), e);
        }
        return false;
      }
    }
    Errno expected = null;
    try {
      op.apply(model);
    } catch (VolumeException e) {
      expected = e.errno();
    }
    if (found != expected) {
      throw new Mismatch(op + " gave " + describe(found) + ", not " + describe(expected));
    }
    return true;
  }

  /** Returns the states that an operation which never returned may leave: undone, or done. */
  List<Model> outcomesOf(Op unfinished) {
    Model done = new Model(model);
    try {
      unfinished.applyUnfinished(done);
      return List.of(model, done);
    } catch (VolumeException refusedAnyway) {
      return List.of(model);
    }
  }

  private static String describe(@Nullable Errno errno) {
    return errno == null ? "success" : errno.name();
  }
}
