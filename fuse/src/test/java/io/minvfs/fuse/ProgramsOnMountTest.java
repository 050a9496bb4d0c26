package io.minvfs.fuse;

import static java.net.StandardProtocolFamily.UNIX;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.minvfs.Layout;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** The host's own programs at work on one mount of each layout, which is checked afterwards. */
@ParameterizedClass
@EnumSource(Layout.class)
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
final class ProgramsOnMountTest {
  private static final String MAKE_TREE =
      """
      mkdir -p tree/a/b 'tree/with space'
      for size in 0 1 2047 2048 2049 300000; do head -c $size /dev/urandom > tree/a/f$size; done
      echo x > "tree/$(printf 'caf\\303\\251 \\360\\237\\230\\200 \\357\\277\\275')"
      echo y > tree/$(printf 'n%.0s' {1..255})
      ln tree/a/f2049 tree/a/b/hard
      ln -s ..//f1 tree/a/b/soft
      chmod 2750 tree/a/b; chmod 400 tree/a/f1
      touch -d '2001-02-03 04:05:06.123456789' tree/a/f0 tree/a
      mkfifo tree/fifo
      ln -s $(printf 'x%.0s' {1..4095}) tree/long
      truncate -s 9M tree/sparse; echo end >> tree/sparse
      setfattr -n user.short -v 1 tree/a/f0 tree/a
      setfattr -n user.long -v $(printf 'v%.0s' {1..3000}) tree/a/f2049
      setfacl -m u:1234:rw,g:77:r tree/a/f2047 tree/fifo; setfacl -dm u:1234:rx tree/a/b
      if [ $UID = 0 ]; then
        mknod tree/char c 240 70000; mknod tree/block b 241 3
        setfattr -hn trusted.t -v 2 tree/long; chown -h 1234:77 tree/a/f2048 tree/long
      fi
      """;

  private static final String DESCRIBE =
      """
      describe() { (
        cd "$1"
        find . -printf '%p %y %m %U %G %T@ %l %n' '(' -type f -printf ' %s' -o -true ')' -printf '\\n'
        find . -type f -exec cksum {} + -o -exec stat -c '%n %t %T' {} +
        find . -exec getfattr -hd -m- -ehex {} + | awk '/^#/ { file = $0 } /=/ { print file, $0 }'
      ) | sort; }
      """;

  private static TestMount mount;

  @Parameter Layout layout;
  private Path here;

  @BeforeAll
  static void requireFuse() throws IOException {
    Host.requireFuse();
  }

  @BeforeParameterizedClassInvocation
  static void mount(Layout layout, @TempDir Path temporary) throws IOException {
    mount = new TestMount(temporary, layout);
  }

  @AfterParameterizedClassInvocation
  static void unmount() throws IOException {
    mount.close();
  }

  @BeforeEach
  void enterANewDirectory() throws IOException {
    here = Files.createTempDirectory(mount.directory, "test");
  }

  @Test
  void cpKeepsEverything(@TempDir Path host) throws Exception {
    roundTrip(host, "cp -a \"$1/tree\" \"$2\"");
  }

  @Test
  void rsyncKeepsEverything(@TempDir Path host) throws Exception {
    Host.requireTools("rsync");
    roundTrip(host, "rsync -aHAXS --modify-window=-1 \"$1/tree\" \"$2\"");
  }

  @Test
  void tarKeepsEverything(@TempDir Path host) throws Exception {
    Host.requireTools("tar");
    String tar = "tar --xattrs --xattrs-include='*' --acls --sparse";
    roundTrip(host, tar + " -C \"$1\" -c tree | " + tar + " -C \"$2\" -xp");
  }

  @Test
  void sqliteWritesAndChecksADatabase() throws Exception {
    Host.requireTools("sqlite3");
    String output =
        bash(
            """
            for journal in delete wal; do
              sqlite3 $journal.db "pragma journal_mode=$journal; create table t(n primary key, b);
                with recursive c(n) as (select 1 union all select n + 1 from c where n < 2000)
                  insert into t select n, randomblob(200) from c;
                update t set b = randomblob(300) where n % 7 = 0;
                delete from t where n % 2 = 0; vacuum"
              sqlite3 $journal.db 'pragma integrity_check; select sum(n) from t'
            done
            """);
    assertThat(output.lines()).containsExactly("delete", "ok", "1000000", "wal", "ok", "1000000");
  }

  @Test
  void postmarkRuns() throws Exception {
    Host.requireTools("postmark");
    String output =
        bash("printf 'set number 100\\nset transactions 400\\nrun\\nquit\\n' | postmark; ls -A");
    assertThat(output).contains("Deleting files...Done").doesNotContainIgnoringCase("error");
    assertThat(here).isEmptyDirectory();
  }

  @Test
  void anUnlinkedOrReplacedFileLivesOnAndLeavesNoName() throws Exception {
    String output =
        bash(
            """
            mkdir d; echo old > d/f; echo one > d/g; echo new > h
            exec 3<d/f 4>>d/g
            mv h d/f; rm d/g; echo two >&4
            ls -A d; stat -Lc '%h %s' /dev/fd/3 /dev/fd/4; cat /dev/fd/4 d/f
            rm -r d; read -u 3 line; echo $line
            """);
    assertThat(output.lines()).containsExactly("f", "0 4", "0 8", "one", "two", "new", "old");
  }

  @Test
  void hardLinksShareTheirNumberCountAndEnd() throws Exception {
    String output =
        bash(
            """
            exec 3>>a; ln a b; exec 4>>b
            echo 1 >&3; echo 2 >&4; echo 3 >&3
            test a -ef b; test "$(find . -name b -printf %i)" = "$(stat -c %i a)"
            stat -c %h a; rm a; stat -c %h b; cat b
            mkdir d e; stat -c %h .
            """);
    assertThat(output.lines()).containsExactly("2", "1", "1", "2", "3", "4");
  }

  @Test
  void failuresHaveTheRightErrno() throws Exception {
    String output =
        bash(
            """
            why() { ("$@" 2>&1 || true) | sed 's/.*: //'; }
            mkdir -p d/e x; touch f
            why rmdir d; why mv -T x d; why mkdir f; why cat nothing
            why touch $(printf 'n%.0s' {1..256})
            why touch $(printf 'caf\\351'); why cat $(printf 'caf\\351')
            """);
    assertThat(output.lines())
        .containsExactly(
            "Directory not empty",
            "Directory not empty",
            "File exists",
            "No such file or directory",
            "File name too long",
            "Invalid or incomplete multibyte or wide character",
            "No such file or directory");
  }

  @Test
  void fallocateHoldsSpaceAndTheLogNamesAFullChip() throws Exception {
    Host.requireTools("fallocate");
    String output =
        bash(
            """
            stat -fc '%S %l' .
            exec 3>f; free=$(stat -fc %a .); fallocate -l 1M f
            echo $(( free - $(stat -fc %a .) )) $(stat -c %s f)
            fallocate -n -l 2M f; stat -c %s f
            fallocate -l 1G f 2>&1 || true
            """);
    assertThat(output).startsWith("2048 255\n512 1048576\n1048576\n").contains("No space left");
    assertThat(mount.log).anyMatch(line -> line.contains("NAND"));
  }

  @Test
  void rangesFarIntoASparseFileHoldTheirOwnSpaceOnly() throws Exception {
    Host.requireTools("fallocate");
    String output =
        bash(
            """
            exec 3>f; free=$(stat -fc %a .)
            for offset in 1024M 1025M 1025M; do
              fallocate -o $offset -l 1M f; echo $(( free - $(stat -fc %a .) ))
            done
            """);
    assertThat(output.lines()).containsExactly("512", "1024", "1024");
  }

  @Test
  void aLogLosesItsFrontWhileItIsAppendedTo() throws Exception {
    Host.requireTools("fallocate");
    String output =
        bash(
            """
            exec 3>>log; head -c 1M /dev/urandom >&3; free=$(stat -fc %a .)
            fallocate -p -o 0 -l 1000K log; echo $(( $(stat -fc %a .) - free ))
            echo more >&3; cmp -n 1000K log /dev/zero; stat -c %s log; tail -c 5 log
            """);
    assertThat(output.lines()).containsExactly("500", "1048581", "more");
  }

  @Test
  void sizesPassFourGibibytesAndEachTimeIsSetAlone() throws Exception {
    String output =
        bash(
            """
            truncate -s 5G f; echo end >> f; tail -c 4 f
            touch -d @1000.5 f; touch -m -d @-2000.25 f; stat -c '%s %.2X %.2Y' f
            """);
    assertThat(output.lines()).containsExactly("end", "5368709124 1000.50 -2000.25");
  }

  @Test
  void hardLinksShareLocksAndCachedPages() throws Exception {
    Host.requireTools("flock");
    String output =
        bash(
            """
            echo old > a; ln a b; exec 3<a; flock 3; cat a
            flock -n b true || echo locked
            echo new 1<>b; cat <&3
            """);
    assertThat(output.lines()).containsExactly("old", "locked", "new");
  }

  @Test
  void aFifoAndASocketCarryData() throws Exception {
    assertThat(bash("mkfifo p; echo through > p & cat p")).isEqualTo("through");
    UnixDomainSocketAddress address = UnixDomainSocketAddress.of(here.resolve("s"));
    try (ServerSocketChannel server = ServerSocketChannel.open(UNIX).bind(address);
        SocketChannel client = SocketChannel.open(address);
        SocketChannel accepted = server.accept()) {
      client.write(ByteBuffer.allocate(3));
      assertThat(accepted.read(ByteBuffer.allocate(9))).isEqualTo(3);
    }
    assertThat(bash("stat -c %F s")).isEqualTo("socket");
  }

  @Test
  void aLargeDirectoryCanBeEmptiedWhileItIsListed() throws Exception {
    assertThat(bash("touch {1..700}; ls -f | sort -u | wc -l")).isEqualTo("702");
    try (DirectoryStream<Path> entries = Files.newDirectoryStream(here)) {
      for (Path entry : entries) {
        Files.delete(entry);
      }
    }
    assertThat(here).isEmptyDirectory();
  }

  @Test
  void deviceNodesAndSetIdBitsHaveNoPower() throws Exception {
    assertThat(bash("findmnt -no VFS-OPTIONS -T .")).contains("nosuid", "nodev");
    assumeTrue(Host.isRoot(), "needs root, to make a device node");
    assertThat(bash("mknod null c 1 3; cat null 2>&1 || true")).endsWith("Permission denied");
  }

  @Test
  void otherUsersOwnWhatTheyMakeAndObeyPermissions() throws Exception {
    assumeTrue(Host.isRoot(), "needs root, to act as another user");
    Host.requireTools("setpriv");
    String output =
        bash(
            """
            chmod 755 .; mkdir -m 2777 common; chgrp 77 common; (umask 077; echo x > secret)
            setpriv --reuid 1234 --regid 5678 --clear-groups sh -c \\
                'umask 027; mkdir common/d; touch common/f; cat secret; touch mine' 2>&1 || true
            stat -c '%u %g %a' common/d common/f
            """);
    assertThat(output.lines())
        .containsExactly(
            "cat: secret: Permission denied",
            "touch: cannot touch 'mine': Permission denied",
            "1234 77 2750",
            "1234 77 640");
  }

  @Test
  void anotherUserGetsWhatAnAccessListGivesAndNoMore() throws Exception {
    assumeTrue(Host.isRoot(), "needs root, to act as another user");
    Host.requireTools("setpriv", "setfacl", "setfattr");
    String output =
        bash(
            """
            other() { setpriv --reuid 1234 --regid 5678 --clear-groups "$@" 2>&1 | sed 's/.*: //' || true; }
            chmod 755 .; echo text > f; chmod 600 f
            setfattr -n user.a -v 1 f; setfattr -n trusted.t -v 2 f
            other cat f; other getfattr -n user.a f; other setfacl -m u:1234:r f
            setfacl -m u:1234:r f
            other cat f; other setfattr -x user.a f; other getfattr -m- f | tail -n +2
            chmod g-r f; other cat f
            """);
    assertThat(output.lines().filter(line -> !line.isEmpty()))
        .containsExactly(
            "Permission denied",
            "Permission denied",
            "Operation not permitted",
            "text",
            "Permission denied",
            "system.posix_acl_access",
            "user.a",
            "Permission denied");
  }

  /** {@code copy} takes a tree from the directory $1 to $2. The volume is remounted in between. */
  private void roundTrip(Path host, String copy) throws Exception {
    Host.requireTools("setfattr", "setfacl");
    Host.require(
        Files.getFileStore(host).supportsFileAttributeView("user"), "attributes in " + host);
    String functions = DESCRIBE + "copy() { " + copy + "; }\nvolume='" + here + "'\n";
    String original = Host.bash(host, functions + MAKE_TREE + "copy . \"$volume\"; describe tree");
    assertThat(original).contains("user.long", "posix_acl_default", "./fifo p");
    mount.remount();
    assertThat(Host.bash(host, functions + "describe \"$volume/tree\"")).isEqualTo(original);
    assertThat(Host.bash(host, functions + "mkdir out; copy \"$volume\" out; describe out/tree"))
        .isEqualTo(original);
    assertThat(Integer.parseInt(bash("stat -c %b tree/sparse"))).isLessThan(100);
  }

  private String bash(String script) throws Exception {
    return Host.bash(here, script);
  }
}
