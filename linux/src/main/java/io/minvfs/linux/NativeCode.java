package io.minvfs.linux;

import com.sun.jna.Platform;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;

/** JNA's own library, which it otherwise unpacks into a temporary file at every start. */
public final class NativeCode {
  private static final String FILE = "libjnidispatch.so";

  private NativeCode() {}

  /** Puts this processor's library where {@code -Djna.boot.library.path=directory} finds it. */
  public static void unpack(Path directory) throws IOException {
    String resource = Platform.RESOURCE_PREFIX + "/" + FILE;
    try (InputStream library = Platform.class.getResourceAsStream(resource)) {
      if (library != null) {
        // A running process has the old file mapped, so that must not be written over.
        Path fresh = directory.resolve(FILE + ".new");
        Files.copy(library, fresh, StandardCopyOption.REPLACE_EXISTING);
        Files.move(fresh, directory.resolve(FILE), StandardCopyOption.ATOMIC_MOVE);
      }
    }
  }
}
