package io.minvfs.cli.console;

import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.text.Printable;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A failure whose message is ready for the user, and the wording of every other exception. */
public final class Failure extends IOException {
  private static final long serialVersionUID = 1;

  /** Takes the cause and the cure, in one or two lines. */
  public Failure(String message) {
    super(message);
  }

  private Failure(String message, Throwable cause) {
    super(message, cause);
  }

  /** Names the path that {@code cause} is about, unless it names one already. */
  public static Failure at(String path, IOException cause) {
    if (cause instanceof Failure failure) {
      return failure;
    }
    String shown = path.isEmpty() ? "''" : Printable.escape(path);
    return new Failure(shown + ": " + reason(cause), cause);
  }

  public static String describe(Throwable e) {
    if (e instanceof UncheckedIOException || e instanceof DirectoryIteratorException) {
      return describe(Objects.requireNonNull(e.getCause()));
    }
    if (e instanceof FileSystemException onHost && onHost.getFile() != null) {
      return Printable.escape(onHost.getFile()) + ": " + reason(onHost);
    }
    if (e instanceof IOException failed) {
      return reason(failed);
    }
    if (e instanceof InvalidPathException invalid) {
      return HostNames.explain(invalid.getInput());
    }
    if (e instanceof IllegalArgumentException && e.getMessage() != null) {
      return e.getMessage();
    }
    if (e instanceof OutOfMemoryError) {
      return "Java ran out of memory. Give it more, as in JAVA_OPTS=-Xmx1g.";
    }
    return "internal error: "
        + Printable.escape(e.toString())
        + "\nRun the command again with MINVFS_DEBUG=1, and report what it prints.";
  }

  private static String reason(IOException e) {
    if (e instanceof VolumeException failed && failed.errno().text().equals(e.getMessage())) {
      return failed.errno().text() + cure(failed.errno());
    }
    String reason = e instanceof FileSystemException onHost ? hostReason(onHost) : e.getMessage();
    return reason == null ? e.getClass().getSimpleName() : reason;
  }

  private static String cure(Errno errno) {
    return switch (errno) {
      case ENOENT, ENOTDIR -> "; check the path with 'minvfs ls'";
      case EEXIST, ENOTEMPTY -> "; remove it with 'minvfs rm', or choose another name";
      case EISDIR -> "; name a file";
      case ENAMETOOLONG -> "; a name holds at most " + Volume.MAX_NAME_BYTES + " bytes of UTF-8";
      case EBUSY -> "; '/', '.' and '..' cannot be moved, replaced or removed";
      case ELOOP -> "; find the loop with 'minvfs ls -l'";
      case EIO -> "; run 'minvfs fsck --data'";
      default -> "";
    };
  }

  /** The JDK gives the commonest reasons only as the exception's class. */
  private static @Nullable String hostReason(FileSystemException e) {
    if (e.getReason() != null) {
      return e.getReason();
    } else if (e instanceof NoSuchFileException) {
      return "No such file or directory; check the path";
    } else if (e instanceof AccessDeniedException) {
      return "Permission denied; change its mode, or run as a user who has access";
    } else if (e instanceof FileAlreadyExistsException) {
      return "File exists; remove it or choose another name";
    } else if (e instanceof NotDirectoryException) {
      return "Not a directory; check the path";
    } else if (e instanceof DirectoryNotEmptyException) {
      return "Directory not empty; remove it or choose another name";
    }
    return null;
  }
}
