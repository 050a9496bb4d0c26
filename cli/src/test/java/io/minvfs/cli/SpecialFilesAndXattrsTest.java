package io.minvfs.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.gson.JsonObject;
import io.minvfs.cli.host.XattrNames;
import io.minvfs.linux.HostXattrs;
import io.minvfs.linux.SpecialFiles;
import io.minvfs.volume.Access;
import io.minvfs.volume.FileType;
import io.minvfs.volume.NewFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** FIFOs, sockets, device nodes, extended attributes and long targets, through the commands. */
class SpecialFilesAndXattrsTest extends OnVolume {
  /** user::rw-, user:1234:rw-, group::---, mask::rw-, other::--- in the kernel's bytes. */
  private static final byte[] ACL =
      HexFormat.of()
          .parseHex(
              "0200000001000600ffffffff02000600d204000004000000ffffffff"
                  + "10000600ffffffff20000000ffffffff");

  private static final String DEFAULT_ACL = "system.posix_acl_default";

  /** Major 259 and minor 74,565, which need every part of the packing. */
  private static final int DEVICE = 0x12310345;

  private Path tree;

  @BeforeEach
  void makeTree() throws IOException {
    tree = HostTree.write(temp.resolve("tree/file"), 10).getParent();
  }

  @Test
  void specialFilesAndLongTargetsGoThereAndBack() throws IOException {
    requireHost(() -> SpecialFiles.make(tree.resolve("fifo"), 0010640, 0));
    SpecialFiles.make(tree.resolve("socket"), 0140600, 0);
    Files.createLink(tree.resolve("same"), tree.resolve("fifo"));
    Files.createSymbolicLink(tree.resolve("long"), Path.of("d/".repeat(2047) + "f"));

    for (int time = 0; time < 2; time++) {
      assertThat(cli.ok("put", tree, "/t")).contains("2 special files", "1 hard link");
      assertThat(cli.json("get", "/t", temp.resolve("out")).get("special").getAsInt()).isEqualTo(2);
    }

    assertThat(HostTree.describe(temp.resolve("out")).tailMap("a"))
        .isEqualTo(HostTree.describe(tree).tailMap("a"));
    assertThat(cli.ok("ls", "-l", "/t")).contains("prw-r-----   2", "srw-------   1");
    assertThat(cli.json("stat", "/t/fifo").get("type").getAsString()).isEqualTo("fifo");
    assertThat(cli.fails("cat", "/t/fifo")).contains("has no contents");
    assertThat(cli.fails("get", "/t/socket", tree.resolve("fifo"))).contains("a pipe or a device");
    assertThat(cli.json("plan", tree, "--verify").get("special").getAsInt()).isEqualTo(2);
  }

  @Test
  void aDeviceNodeKeepsItsNumberOrIsLeftOutAloud() throws IOException {
    putText("/file", "text");
    directly(v -> v.create("/disk", NewFile.device(FileType.BLOCK_DEVICE, Access.FILE, DEVICE)));
    assertThat(cli.ok("ls", "-l", "/disk")).startsWith("brw-").contains(" 259, 74565 ");

    Path out = temp.resolve("out");
    Cli.Result got = cli.run("get", "/", out);

    assertThat(out.resolve("file")).hasContent("text");
    if (got.status() != 0) {
      assertThat(got.err()).contains("All was copied but 1 entry", "need root");
      return;
    }
    cli.ok("put", out, "/again");
    JsonObject again = cli.json("stat", "/again/disk");
    assertThat(again.get("type").getAsString()).isEqualTo("block-device");
    assertThat(again.get("major").getAsInt()).isEqualTo(259);
    assertThat(again.get("minor").getAsInt()).isEqualTo(74_565);
  }

  @Test
  void attributesAndAclsGoThereAndBack() throws IOException {
    Path shared = HostTree.write(tree.resolve("shared"), 1);
    requireHost(() -> HostXattrs.set(shared, XattrNames.ACCESS_ACL, ACL));
    requireHost(() -> HostXattrs.set(shared, "user.empty", new byte[0]));
    HostXattrs.set(tree.resolve("file"), "user.größe", "groß".getBytes(UTF_8));
    HostXattrs.set(tree.resolve("file"), "user.long", HostTree.randomBytes(900));
    HostXattrs.set(tree, DEFAULT_ACL, ACL);
    Path out = temp.resolve("out");

    // The second time, the new files are made in a directory that has the default ACL.
    for (int time = 0; time < 2; time++) {
      cli.ok("put", tree, "/t");
      cli.ok("get", "/t", out);
      assertThat(xattrsBelow(out)).hasSize(5).isEqualTo(xattrsBelow(tree));
    }

    assertThat(cli.ok("ls", "-l", "/t")).contains("-rw-rw----+", "@  1");
    assertThat(cli.ok("stat", "/t/file")).contains("user.größe=\"groß\"", "user.long=0x");
    assertThat(
            cli.json("stat", "/t/file").getAsJsonObject("xattrs").get("user.größe").getAsString())
        .isEqualTo("Z3Jvw58=");
    cli.ok("get", "--no-xattrs", "/t", temp.resolve("bare"));
    assertThat(xattrsBelow(temp.resolve("bare"))).isEmpty();
    cli.ok("put", "--no-xattrs", tree, "/bare");
    assertThat(cli.ok("ls", "-l", "/bare")).doesNotContain("+", "@");

    HostXattrs.remove(tree, DEFAULT_ACL);
    cli.ok("put", tree, "/t");
    assertThat(cli.ok("stat", "/t")).doesNotContain(DEFAULT_ACL);
  }

  @Test
  void anAttributeThatTheHostRefusesIsReportedAndTheFileStillComes() throws IOException {
    // Ext4 keeps a file's attributes in one block, and so refuses this. Others may take it.
    putText("/file", "text");
    directly(v -> v.xattrs("/file", false).set("user.huge", new byte[30_000]));

    Cli.Result got = cli.run("get", "/file", temp.resolve("out"));

    assertThat(got.status()).isZero();
    assertThat(temp.resolve("out")).hasContent("text");
    assertThat(got.err().contains("did not keep every attribute"))
        .isNotEqualTo(HostXattrs.names(temp.resolve("out")).contains("user.huge"));
  }

  /** The host's own labels, as SELinux gives them, are left out. */
  private static Map<String, String> xattrsBelow(Path top) throws IOException {
    Map<String, String> found = new TreeMap<>();
    try (Stream<Path> walk = Files.walk(top)) {
      for (Path path : walk.toList()) {
        for (String name : HostXattrs.names(path)) {
          if (!name.startsWith("security.")) {
            found.put(
                top.relativize(path) + " " + name,
                HexFormat.of().formatHex(HostXattrs.get(path, name)));
          }
        }
      }
    }
    return found;
  }

  private interface HostCall {
    void make() throws IOException;
  }

  private static void requireHost(HostCall call) throws IOException {
    try {
      call.make();
    } catch (IOException e) {
      assumeTrue("true".equals(System.getenv("CI")), "the host cannot: " + e.getMessage());
      throw e;
    }
  }
}
