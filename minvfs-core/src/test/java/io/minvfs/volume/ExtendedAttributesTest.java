package io.minvfs.volume;

import static io.minvfs.volume.Rig.assertFails;
import static io.minvfs.volume.Rig.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.error.Errno;
import io.minvfs.error.VolumeException;
import io.minvfs.volume.ExtendedAttributes.Setting;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class ExtendedAttributesTest {
  @OnBothLayouts
  void randomChangesAgreeWithAMapAndLeaveNothingBehind(Layout layout) throws IOException {
    Rig rig = Rig.small(layout);
    long empty = rig.volume.space().nvramUsed();
    rig.volume.mkdir("/d", Access.DIRECTORY);
    Map<String, byte[]> model = new TreeMap<>();
    Random random = new Random(1);
    for (int step = 0; step < 400; step++) {
      String name = "user." + "n".repeat(1 + 49 * random.nextInt(6));
      if (random.nextInt(3) == 0 && model.remove(name) != null) {
        rig.volume.xattrs("/d", true).remove(name);
      } else {
        int[] lengths = {0, 1, 129, 130, 131, 260, 261, 520, 521, 3000};
        model.put(name, bytes(step, lengths[random.nextInt(lengths.length)]));
        rig.volume.xattrs("/d", true).set(name, model.get(name));
      }
      if (step % 20 == 0) {
        rig.cutAndMount();
        rig.assertClean();
      }
      assertThat(rig.volume.xattrs("/d", true).all())
          .hasSameSizeAs(model)
          .containsAllEntriesOf(model);
    }
    rig.volume.rmdir("/d");
    assertThat(rig.volume.space().nvramUsed()).isEqualTo(empty);
    rig.assertClean();
  }

  @OnBothLayouts
  void whatIsPastALimitIsRefusedAndChangesNothing(Layout layout) throws IOException {
    Rig rig = new Rig(layout, 256 << 10, Rig.SMALL);
    ExtendedAttributes root = rig.volume.xattrs("/", true);
    root.set("user.big", bytes(1, 65_536));
    for (int i = 1; i < ExtendedAttributes.MAX_COUNT; i++) {
      root.set("trusted." + i, new byte[0]);
    }
    Stat before = rig.volume.stat("/", true);
    assertFails(Errno.E2BIG, () -> root.set("user.big", new byte[65_537]));
    assertFails(Errno.ENOSPC, () -> root.set("user.more", new byte[1]));
    assertFails(Errno.ERANGE, () -> root.set("user." + "n".repeat(251), new byte[1]));
    assertFails(Errno.EOPNOTSUPP, () -> root.set("other.name", new byte[1]));
    assertFails(Errno.EINVAL, () -> root.set("user.", new byte[1]));
    assertFails(Errno.EEXIST, () -> root.set("user.big", new byte[1], Setting.CREATE));
    assertFails(Errno.ENODATA, () -> root.set("user.none", new byte[1], Setting.REPLACE));
    assertFails(Errno.ENODATA, () -> root.remove("user.none"));
    assertThat(rig.volume.stat("/", true)).isEqualTo(before);
    assertThat(root.get("user.big")).isEqualTo(bytes(1, 65_536));
    root.set("trusted.1", bytes(2, 500));
    rig.assertClean();
  }

  @Test
  void aFullVolumeRefusesWholeAndCanStillRemove() throws IOException {
    Rig rig = new Rig(Layout.PAPER, 16 << 10, Rig.SMALL);
    ExtendedAttributes root = rig.volume.xattrs("/", true);
    root.set("user.kept", bytes(1, 2000));
    long used = rig.volume.space().nvramUsed();
    assertFails(Errno.ENOSPC, () -> root.set("user.kept", new byte[20_000]));
    NewFile large = NewFile.of(FileType.REGULAR, Access.FILE);
    assertFails(
        Errno.ENOSPC,
        () -> rig.volume.create("/f", large.withXattrs(Map.of("user.a", new byte[20_000]))));
    assertThat(rig.volume.space().nvramUsed()).isEqualTo(used);
    assertThat(root.get("user.kept")).isEqualTo(bytes(1, 2000));
    try {
      for (int i = 0; ; i++) {
        root.set("user." + i, new byte[40]);
      }
    } catch (VolumeException e) {
      assertThat(e).hasMessageContaining("NVRAM is full");
    }
    root.remove("user.kept");
    rig.assertClean();
  }

  @Test
  void anAccessListAndTheModeFollowEachOther() throws IOException {
    Volume volume = Rig.small(Layout.COMPACT).volume;
    volume.create("/f", NewFile.of(FileType.FIFO, Access.FILE.withMode(01644)));
    ExtendedAttributes file = volume.xattrs("/f", true);
    file.set(Acl.ACCESS, Acls.of(7, 6, 4, 6, 0));
    assertThat(volume.stat("/f", true).mode()).isEqualTo(01760);
    volume.setAttributes("/f", true, AttributeChange.ofMode(0401));
    assertThat(file.get(Acl.ACCESS)).isEqualTo(Acls.of(4, 6, 4, 0, 1));
    assertFails(Errno.EACCES, () -> file.set(Acl.DEFAULT, Acls.of(7, 7, 7, 7, 7)));
    assertFails(Errno.EPERM, () -> file.set("user.a", new byte[1]));
    for (int length : List.of(3, 12, 36, 43)) {
      byte[] cutShort = Arrays.copyOf(Acls.of(7, 7, 7, 7, 7), length);
      assertFails(Errno.EINVAL, () -> file.set(Acl.ACCESS, cutShort));
    }
  }

  @Test
  void aDefaultListIsHandedDownInPlaceOfTheUmask() throws IOException {
    Volume volume = Rig.small(Layout.COMPACT).volume;
    byte[] handedDown = Acls.of(7, 7, 5, 7, 0);
    NewFile file = NewFile.of(FileType.REGULAR, Access.FILE.withMode(0666)).withUmask(077);
    volume.create("/before", file);
    volume.xattrs("/", true).set(Acl.DEFAULT, handedDown);
    volume.create("/after", file);
    volume.create("/d", NewFile.of(FileType.DIRECTORY, Access.DIRECTORY).withUmask(077));
    assertThat(volume.stat("/before", true).mode()).isEqualTo(0600);
    assertThat(volume.xattrs("/after", true).all())
        .containsOnlyKeys(Acl.ACCESS)
        .containsEntry(Acl.ACCESS, Acls.of(6, 7, 5, 6, 0));
    assertThat(volume.stat("/d", true).mode()).isEqualTo(0750);
    assertThat(volume.xattrs("/d", true).get(Acl.DEFAULT)).isEqualTo(handedDown);
  }
}
