package io.minvfs.nio;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import io.minvfs.volume.FileType;
import io.minvfs.volume.NewFile;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.AccessMode;
import java.nio.file.CopyOption;
import java.nio.file.DirectoryStream;
import java.nio.file.FileStore;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemAlreadyExistsException;
import java.nio.file.LinkOption;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.ProviderMismatchException;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.nio.file.spi.FileSystemProvider;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import org.jspecify.annotations.Nullable;

/**
 * The provider for the {@code minvfs} scheme. It has no state: it checks each call's arguments and
 * passes the call to the file system that the path belongs to.
 */
public final class MinvfsProvider extends FileSystemProvider {
  private static final MinvfsProvider INSTANCE = new MinvfsProvider();

  /** For the service loader, which on the class path does not look for {@link #provider}. */
  public MinvfsProvider() {}

  public static MinvfsProvider provider() {
    return INSTANCE;
  }

  /** Returns a file system over {@code volume}. Closing it closes the volume. */
  public static FileSystem serve(Volume volume) {
    return new MinvfsFileSystem(volume);
  }

  /** See {@code Minvfs.exchange}. */
  public static void exchange(Path one, Path other) throws IOException {
    MinvfsPath first = MinvfsPath.cast(one);
    first.tree().exchange(first, MinvfsPath.cast(other));
  }

  /** See {@code Minvfs.punchHole}. */
  public static void punchHole(FileChannel channel, long position, long length) throws IOException {
    if (!(Objects.requireNonNull(channel) instanceof MinvfsChannel ours)) {
      throw new ProviderMismatchException("the channel is not on a MiNVFS volume");
    }
    ours.punchHole(position, length);
  }

  /** See {@code Minvfs.maintain}. */
  public static boolean maintain(FileSystem fileSystem, Duration time) throws IOException {
    if (!(Objects.requireNonNull(fileSystem) instanceof MinvfsFileSystem ours)) {
      throw new ProviderMismatchException("the file system is not a MiNVFS volume");
    }
    return ours.maintain(time);
  }

  static boolean follows(LinkOption... options) {
    for (LinkOption option : options) {
      Objects.requireNonNull(option);
    }
    return options.length == 0;
  }

  @Override
  public String getScheme() {
    return Uris.SCHEME;
  }

  @Override
  public FileSystem newFileSystem(URI uri, Map<String, ?> environment) {
    if (Uris.find(uri) != null) {
      throw new FileSystemAlreadyExistsException(uri.toString());
    }
    throw new IllegalArgumentException("a URI does not say which chips to use: call Minvfs.mount");
  }

  @Override
  public FileSystem getFileSystem(URI uri) {
    return Uris.require(uri);
  }

  @Override
  public Path getPath(URI uri) {
    return Uris.require(uri).getPath("/", uri.getPath());
  }

  @Override
  public FileChannel newFileChannel(
      Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    return OpenRequest.of(options, attributes).open(MinvfsPath.cast(path), true);
  }

  @Override
  public SeekableByteChannel newByteChannel(
      Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    return newFileChannel(path, options, attributes);
  }

  @Override
  public AsynchronousFileChannel newAsynchronousFileChannel(
      Path path,
      Set<? extends OpenOption> options,
      @Nullable ExecutorService executor,
      FileAttribute<?>... attributes)
      throws IOException {
    if (options.contains(APPEND)) {
      throw new UnsupportedOperationException("an asynchronous channel cannot APPEND");
    }
    return new MinvfsAsynchronousChannel(
        OpenRequest.of(options, attributes).open(MinvfsPath.cast(path), false), executor);
  }

  /** As in the JDK, an interrupt does not close a stream. */
  @Override
  public InputStream newInputStream(Path path, OpenOption... options) throws IOException {
    OpenRequest request = OpenRequest.of(Arrays.asList(options));
    if (request.writes()) {
      throw new UnsupportedOperationException("an input stream cannot WRITE or APPEND");
    }
    return Channels.newInputStream(request.open(MinvfsPath.cast(path), false));
  }

  @Override
  public OutputStream newOutputStream(Path path, OpenOption... options) throws IOException {
    List<OpenOption> all = new ArrayList<>(Arrays.asList(options));
    if (all.contains(READ)) {
      throw new IllegalArgumentException("an output stream cannot READ");
    }
    // A hint says nothing of how to open, so it must not switch the defaults off.
    if (options.length == 0 || (options.length == 1 && options[0] instanceof SizeHint)) {
      all.add(CREATE);
      all.add(TRUNCATE_EXISTING);
    }
    all.add(WRITE);
    return new MinvfsOutputStream(OpenRequest.of(all).open(MinvfsPath.cast(path), false));
  }

  @Override
  public DirectoryStream<Path> newDirectoryStream(
      Path directory, DirectoryStream.Filter<? super Path> filter) throws IOException {
    return MinvfsDirectoryStream.open(MinvfsPath.cast(directory), Objects.requireNonNull(filter));
  }

  @Override
  public void createDirectory(Path path, FileAttribute<?>... attributes) throws IOException {
    MinvfsPath directory = MinvfsPath.cast(path);
    directory
        .tree()
        .create(
            directory, Creator.newFile(FileType.DIRECTORY, Permissions.initial(0777, attributes)));
  }

  @Override
  public void createSymbolicLink(Path path, Path target, FileAttribute<?>... attributes)
      throws IOException {
    MinvfsPath link = MinvfsPath.cast(path);
    String text = MinvfsPath.cast(target).toString();
    if (attributes.length > 0) {
      throw new UnsupportedOperationException("a symbolic link takes no initial attributes");
    }
    link.tree().create(link, NewFile.symlink(text, Creator.access(0777)));
  }

  @Override
  public void createLink(Path path, Path existing) throws IOException {
    MinvfsPath link = MinvfsPath.cast(path);
    link.tree().link(MinvfsPath.cast(existing), link);
  }

  @Override
  public Path readSymbolicLink(Path path) throws IOException {
    MinvfsPath link = MinvfsPath.cast(path);
    return link.getFileSystem().getPath(link.tree().readLink(link));
  }

  @Override
  public void delete(Path path) throws IOException {
    MinvfsPath file = MinvfsPath.cast(path);
    file.tree().delete(file);
  }

  @Override
  public void copy(Path source, Path target, CopyOption... options) throws IOException {
    Relocation.copy(MinvfsPath.cast(source), MinvfsPath.cast(target), options);
  }

  @Override
  public void move(Path source, Path target, CopyOption... options) throws IOException {
    Relocation.move(MinvfsPath.cast(source), MinvfsPath.cast(target), options);
  }

  @Override
  public boolean isSameFile(Path path, Path other) throws IOException {
    MinvfsPath first = MinvfsPath.cast(path);
    if (first.equals(Objects.requireNonNull(other))) {
      return true;
    }
    return other instanceof MinvfsPath second
        && first.tree().attributes(first, true).isSameFile(second.tree().attributes(second, true));
  }

  @Override
  public boolean isHidden(Path path) {
    Path name = MinvfsPath.cast(path).getFileName();
    return name != null && name.toString().startsWith(".");
  }

  @Override
  public FileStore getFileStore(Path path) throws IOException {
    checkAccess(path);
    return MinvfsPath.cast(path).getFileSystem().store();
  }

  @Override
  public void checkAccess(Path path, AccessMode... modes) throws IOException {
    MinvfsPath file = MinvfsPath.cast(path);
    file.tree().checkAccess(file, modes);
  }

  @Override
  public <V extends FileAttributeView> @Nullable V getFileAttributeView(
      Path path, Class<V> type, LinkOption... options) {
    MinvfsPath file = MinvfsPath.cast(path);
    if (type == UserDefinedFileAttributeView.class) {
      return type.cast(new UserView(file, follows(options)));
    }
    String name = AttributeView.nameOf(type);
    return name == null ? null : type.cast(new AttributeView(name, file, follows(options)));
  }

  @Override
  public <A extends BasicFileAttributes> A readAttributes(
      Path path, Class<A> type, LinkOption... options) throws IOException {
    MinvfsPath file = MinvfsPath.cast(path);
    if (type != BasicFileAttributes.class && type != PosixFileAttributes.class) {
      throw new UnsupportedOperationException("a volume keeps no " + type.getSimpleName());
    }
    return type.cast(file.tree().attributes(file, follows(options)));
  }

  @Override
  public Map<String, Object> readAttributes(Path path, String attributes, LinkOption... options)
      throws IOException {
    return NamedAttributes.read(MinvfsPath.cast(path), attributes, follows(options));
  }

  @Override
  public void setAttribute(Path path, String attribute, Object value, LinkOption... options)
      throws IOException {
    NamedAttributes.write(MinvfsPath.cast(path), attribute, value, follows(options));
  }
}
