package io.minvfs.eval.bench;

import io.minvfs.eval.workload.Target;
import io.minvfs.volume.Access;
import io.minvfs.volume.DirectoryEntry;
import io.minvfs.volume.OpenFile;
import io.minvfs.volume.OpenFlag;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Set;

/** MiNVFS as a trace's target, through the same calls that java.nio.file and FUSE use. */
record VolumeTarget(Volume volume) implements Target {
  private static final Set<OpenFlag> EXISTING = Set.of(OpenFlag.WRITE);
  private static final Set<OpenFlag> CREATING = Set.of(OpenFlag.WRITE, OpenFlag.CREATE);

  @Override
  public Target.File open(String path, boolean create) throws IOException {
    return new Handle(volume.open(path, create ? CREATING : EXISTING, Access.FILE));
  }

  @Override
  public long size(String path) throws IOException {
    return volume.stat(path, /* follow= */ true).size();
  }

  @Override
  public List<String> list(String path) throws IOException {
    return volume.list(path).stream().map(DirectoryEntry::name).toList();
  }

  @Override
  public void mkdir(String path) throws IOException {
    volume.mkdir(path, Access.DIRECTORY);
  }

  @Override
  public void rmdir(String path) throws IOException {
    volume.rmdir(path);
  }

  @Override
  public void unlink(String path) throws IOException {
    volume.unlink(path);
  }

  @Override
  public void rename(String from, String to) throws IOException {
    volume.rename(from, to, /* replace= */ true);
  }

  @Override
  public boolean maintain() throws IOException {
    return volume.maintain();
  }

  @Override
  public void close() throws IOException {
    volume.close();
  }

  private record Handle(OpenFile file) implements Target.File {
    @Override
    public int read(long position, byte[] into, int length) throws IOException {
      return file.read(position, ByteBuffer.wrap(into, 0, length));
    }

    @Override
    public void write(long position, byte[] from, int length) throws IOException {
      file.write(position, ByteBuffer.wrap(from, 0, length));
    }

    @Override
    public void force() throws IOException {
      file.force();
    }

    @Override
    public void close() throws IOException {
      file.close();
    }
  }
}
