package io.minvfs.eval.survey;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;
import java.util.zip.CheckedOutputStream;

/**
 * The file that lets a killed scan go on: a heading, which tree it is of, the survey, the walk and
 * a checksum. It is replaced in one step, so a kill at any moment leaves a whole one.
 */
final class Checkpoint {
  private static final byte[] HEADING = "minvfs survey checkpoint 1\n".getBytes(UTF_8);

  private final Path file;
  private final Path draft;
  private final byte[] fileName;
  private final byte[] draftName;
  private final EntryStat.Id home;
  private final String treeId;

  Checkpoint(Path file, Tree tree) throws IOException {
    Path directory = file.toAbsolutePath().getParent();
    if (directory == null || !Files.isDirectory(directory)) {
      throw new IOException(
          "the checkpoint " + file + " is not in an existing directory; check the path");
    }
    this.file = file;
    draft = file.resolveSibling(file.getFileName() + ".minvfs-draft");
    fileName = file.getFileName().toString().getBytes(UTF_8);
    draftName = draft.getFileName().toString().getBytes(UTF_8);
    home = idOfTop(Tree.onHost(directory));
    treeId = idOfTop(tree) + " " + tree.crossesMounts();
  }

  /** Returns whether an entry is the checkpoint itself, which must not change the result. */
  boolean owns(EntryStat directory, byte[] name) {
    return directory.inode() == home.inode()
        && directory.device() == home.device()
        && (Arrays.equals(name, fileName) || Arrays.equals(name, draftName));
  }

  /** Loads the saved state, if there is one, and returns whether there was. */
  boolean restore(Survey survey, Walk walk) throws IOException {
    if (!Files.exists(file) || (Files.isRegularFile(file) && Files.size(file) == 0)) {
      return false;
    }
    verify();
    try (DataInputStream in =
        new DataInputStream(new BufferedInputStream(Files.newInputStream(file)))) {
      in.skipNBytes(HEADING.length);
      if (!in.readUTF().equals(treeId)) {
        throw new IOException(
            file + " is the checkpoint of another scan; delete it, or name another file");
      }
      survey.restore(in);
      walk.restore(in);
    }
    return true;
  }

  void save(Survey survey, Walk walk) throws IOException {
    try (FileChannel channel = FileChannel.open(draft, CREATE, TRUNCATE_EXISTING, WRITE)) {
      CRC32C checksum = new CRC32C();
      DataOutputStream out =
          new DataOutputStream(
              new BufferedOutputStream(
                  new CheckedOutputStream(Channels.newOutputStream(channel), checksum)));
      out.write(HEADING);
      out.writeUTF(treeId);
      survey.save(out);
      walk.save(out);
      out.flush();
      out.writeInt((int) checksum.getValue());
      out.flush();
      channel.force(false);
    } catch (IOException e) {
      throw new IOException(
          "cannot write the checkpoint " + file + ": " + Tree.reason(e) + "; put it elsewhere", e);
    }
    Files.move(draft, file, ATOMIC_MOVE);
  }

  void delete() throws IOException {
    Files.deleteIfExists(draft);
    Files.deleteIfExists(file);
  }

  private void verify() throws IOException {
    IOException foreign =
        new IOException(file + " exists and is not a checkpoint; name a new file");
    if (!Files.isRegularFile(file)) {
      throw foreign;
    }
    IOException damaged =
        new IOException("the checkpoint " + file + " is damaged; delete it to scan from the start");
    CRC32C checksum = new CRC32C();
    try (DataInputStream in =
        new DataInputStream(new CheckedInputStream(Files.newInputStream(file), checksum))) {
      if (!Arrays.equals(in.readNBytes(HEADING.length), HEADING)) {
        throw foreign;
      }
      in.skipNBytes(Files.size(file) - HEADING.length - Integer.BYTES);
      if ((int) checksum.getValue() != in.readInt()) {
        throw damaged;
      }
    } catch (EOFException e) {
      throw damaged;
    }
  }

  private static EntryStat.Id idOfTop(Tree tree) throws IOException {
    try (Directory top = tree.open()) {
      return top.attributes().id();
    }
  }
}
