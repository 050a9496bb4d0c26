package io.minvfs.volume;

import io.minvfs.Layout;
import io.minvfs.MountOptions;
import io.minvfs.check.Checker;
import io.minvfs.engine.Engine;
import io.minvfs.engine.Formatter;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.flash.NandPort;
import io.minvfs.hal.Nand;
import io.minvfs.hal.NandGeometry;
import io.minvfs.hal.Nvram;
import io.minvfs.journal.Header;
import io.minvfs.journal.NvramPort;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Name;
import io.minvfs.volume.PathWalker.Follow;
import io.minvfs.volume.PathWalker.Place;
import java.io.Closeable;
import java.io.IOException;
import java.security.SecureRandom;
import java.time.Clock;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;

/**
 * A mounted volume, with POSIX-shaped operations. All are thread-safe and ignore interrupts. Each
 * change to names or attributes is atomic, and durable on return.
 *
 * <p>Paths start at the root, with or without a leading slash, and are walked as Linux walks them:
 * ".", "..", symlinks and trailing slashes included. Failures are {@link VolumeException}s with the
 * errno that Linux gives; a failed bus is {@code EIO}, and a closed volume or handle is {@code
 * EBADF}.
 */
public final class Volume implements Closeable {
  /** The longest name, in bytes of UTF-8. */
  public static final int MAX_NAME_BYTES = Name.MAX_BYTES;

  private final Engine engine;
  private final Gate gate;
  private final Namespace names;
  private final PathWalker walker;
  private final Set<OpenFile> handles = new LinkedHashSet<>();

  /** The inode that the last creating transaction made. */
  private int created;

  private Volume(Engine engine) {
    this.engine = engine;
    this.gate = new Gate(engine);
    this.names = new Namespace(engine);
    this.walker = names.walker();
  }

  /** Makes an empty volume, whatever the chips hold. Erase counts and retired blocks carry over. */
  public static void format(Nvram nvram, Nand nand, Layout layout) throws IOException {
    format(nvram, nand, layout, new SecureRandom(), Clock.systemUTC());
  }

  /** Formats with a given source of the volume's id and of the time, so that runs can repeat. */
  public static void format(Nvram nvram, Nand nand, Layout layout, Random random, Clock clock)
      throws IOException {
    MountOptions options = MountOptions.defaults().withClock(clock);
    try {
      Formatter.format(new NvramPort(nvram), new NandPort(nand), layout, random, options);
    } catch (IOException e) {
      throw VolumeException.withErrno(e);
    }
  }

  /** Returns whether either chip holds part of a volume, even a damaged or newer one. */
  public static boolean isPresent(Nvram nvram, Nand nand) throws IOException {
    return Header.isPresent(new NvramPort(nvram)) || new NandPort(nand).holdsVolume();
  }

  /** Mounts. Fails with {@code ENODEV} if the chips hold no volume that this release can open. */
  public static Volume mount(Nvram nvram, Nand nand, MountOptions options) throws IOException {
    try {
      return new Volume(Engine.open(new NvramPort(nvram), new NandPort(nand), options));
    } catch (IOException e) {
      throw VolumeException.withErrno(e);
    }
  }

  public Layout layout() {
    return engine.header.layout();
  }

  public NandGeometry geometry() {
    return engine.header.geometry();
  }

  /** Returns the random number that format gave this volume. */
  public int id() {
    return engine.header.volumeId();
  }

  /** Returns whether changes are refused: by choice, after a bus error, or from wear or damage. */
  public boolean isReadOnly() {
    try {
      return !gate.call(engine::isWritable);
    } catch (VolumeException e) {
      return true;
    }
  }

  /** Like {@code stat}, or {@code lstat} when {@code follow} is false. */
  public Stat stat(String path, boolean follow) throws IOException {
    return gate.call(() -> Attributes.of(engine, walker.inode(path, follow)));
  }

  /** Returns the absolute path with no symlink, "." or ".." in it. */
  public String realPath(String path) throws IOException {
    return gate.call(() -> walker.realPath(path));
  }

  public String readLink(String path) throws IOException {
    return gate.call(
        () -> {
          Inode inode = walker.inode(path, false);
          if (!inode.isSymlink()) {
            throw new VolumeException(Errno.EINVAL, "not a symbolic link");
          }
          return engine.tree.target(inode);
        });
  }

  public DirectoryCursor openDirectory(String path) throws IOException {
    return gate.call(
        () -> {
          Inode inode = walker.inode(path, true);
          if (!inode.isDirectory()) {
            throw new VolumeException(Errno.ENOTDIR);
          }
          return new DirectoryCursor(gate, engine, names.cursors(), inode);
        });
  }

  /** Returns a whole directory as it is at one moment, in no particular order. */
  public List<DirectoryEntry> list(String path) throws IOException {
    List<DirectoryEntry> entries = new ArrayList<>();
    synchronized (gate) {
      try (DirectoryCursor cursor = openDirectory(path)) {
        for (DirectoryEntry entry; (entry = cursor.next()) != null; ) {
          entries.add(entry);
        }
      }
    }
    return entries;
  }

  /** Opens a file. {@code access} is used if the file is created. */
  public OpenFile open(String path, Set<OpenFlag> flags, Access access) throws IOException {
    boolean changes = flags.contains(OpenFlag.WRITE) || flags.contains(OpenFlag.CREATE);
    Gate.Call<OpenFile> call = () -> openOrCreate(path, flags, access);
    return changes ? gate.changeAndGet(call) : gate.call(call);
  }

  /** Opens a new file with no name, for writing. Unless it is published, it leaves no trace. */
  public OpenFile createUnnamed(Access access) throws IOException {
    return gate.changeAndGet(
        () -> {
          engine.data.change(() -> created = names.createUnnamed(access).address());
          return handleOn(engine.tree.inode(created), Set.of(OpenFlag.WRITE));
        });
  }

  /** Forces an unnamed file and gives it a name, replacing any non-directory there in one step. */
  public void publish(OpenFile unnamed, String path) throws IOException {
    gate.change(
        () -> {
          if (!unnamed.belongsTo(gate)) {
            throw new VolumeException(Errno.EBADF, "the file is open on another volume");
          }
          unnamed.flush(true);
          engine.data.change(() -> names.publish(engine.tree.inode(unnamed.address()), path));
        });
  }

  public void mkdir(String path, Access access) throws IOException {
    gate.change(() -> engine.data.change(() -> names.mkdir(path, access)));
  }

  /** Makes a symlink at {@code path}. The target is kept exactly, up to 1,023 bytes. */
  public void symlink(String target, String path, Access access) throws IOException {
    gate.change(() -> engine.data.change(() -> names.symlink(target, path, access)));
  }

  /** Gives {@code existing}, which is not followed if it is a symlink, a further name. */
  public void link(String existing, String path) throws IOException {
    gate.change(() -> engine.data.change(() -> names.link(existing, path)));
  }

  public void unlink(String path) throws IOException {
    gate.change(() -> engine.data.change(() -> names.unlink(path)));
  }

  public void rmdir(String path) throws IOException {
    gate.change(() -> engine.data.change(() -> names.rmdir(path)));
  }

  /**
   * Like {@code rename}; without {@code replace}, an existing {@code to} gives {@code EEXIST}. The
   * file's unsynced writes are made durable first, so the new name never shows a stale file.
   */
  public void rename(String from, String to, boolean replace) throws IOException {
    gate.change(
        () -> {
          if (engine.data.anyDrafts() && engine.isWritable()) {
            Inode moved = walker.walk(from, Follow.NEVER).inode();
            engine.data.flush(moved == null ? 0 : moved.address());
          }
          engine.data.change(() -> names.rename(from, to, replace));
        });
  }

  public void setAttributes(String path, boolean follow, AttributeChange change)
      throws IOException {
    gate.change(() -> Attributes.set(engine, walker.inode(path, follow).address(), change));
  }

  /** Returns how full the chips are, from running totals. */
  public Space space() throws IOException {
    return gate.changeAndGet(() -> Census.space(engine));
  }

  /** Measures the use of both chips by walking the heap and the block-info. */
  public Usage usage() throws IOException {
    return gate.changeAndGet(() -> Census.usage(engine));
  }

  /** Runs fsck's checks on the mounted volume, and returns the problems. */
  public List<String> check(boolean readData) throws IOException {
    return gate.call(() -> new Checker(engine, readData).run());
  }

  /** Makes every earlier write to every file durable. */
  public void sync() throws IOException {
    gate.change(
        () -> {
          if (engine.data.anyDrafts()) {
            engine.requireWritable();
            engine.data.flushAll();
          }
        });
  }

  /** Forces and closes every open file, then unmounts. Closing again does nothing. */
  @Override
  public void close() throws IOException {
    gate.close(
        () -> {
          IOException first = null;
          for (OpenFile handle : List.copyOf(handles)) {
            try {
              handle.forceAndRelease();
            } catch (IOException e) {
              engine.store.rollback();
              first = first == null ? e : first;
            }
          }
          engine.stop();
          if (first != null) {
            throw first;
          }
        });
  }

  private OpenFile openOrCreate(String path, Set<OpenFlag> flags, Access access)
      throws IOException {
    boolean create = flags.contains(OpenFlag.CREATE);
    boolean exclusive = create && flags.contains(OpenFlag.EXCLUSIVE);
    Follow follow =
        exclusive || flags.contains(OpenFlag.NOFOLLOW) ? Follow.IF_SLASH : Follow.ALWAYS;
    Place place = walker.walk(path, create && path.endsWith("/") ? Follow.NEVER : follow);
    if (create && place.slash()) {
      throw new VolumeException(Errno.EISDIR);
    }
    if (create && place.inode() == null) {
      engine.data.change(() -> created = names.createFile(place, access).address());
      return handleOn(engine.tree.inode(created), flags);
    }
    if (exclusive) {
      throw new VolumeException(Errno.EEXIST);
    }
    return openExisting(place.existing(), flags);
  }

  private OpenFile openExisting(Inode inode, Set<OpenFlag> flags) throws IOException {
    boolean write = flags.contains(OpenFlag.WRITE);
    if (inode.isSymlink()) {
      throw new VolumeException(Errno.ELOOP);
    }
    if (inode.isDirectory() && (write || flags.contains(OpenFlag.CREATE))) {
      throw new VolumeException(Errno.EISDIR);
    }
    if (write) {
      engine.requireWritable();
    }
    if (write && flags.contains(OpenFlag.TRUNCATE)) {
      engine.data.empty(inode.address(), engine.now());
    }
    return handleOn(inode, flags);
  }

  private OpenFile handleOn(Inode inode, Set<OpenFlag> flags) {
    OpenFile handle = new OpenFile(gate, engine, handles, inode, flags);
    handles.add(handle);
    return handle;
  }
}
