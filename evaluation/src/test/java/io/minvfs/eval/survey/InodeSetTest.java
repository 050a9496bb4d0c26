package io.minvfs.eval.survey;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.HashSet;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;

class InodeSetTest {
  /** The inodes fall in over 98,304 groups, which is where the table leaves the heap. */
  @Test
  void agreesWithAHashSetAcrossSavesAndTheMoveToAFile() throws IOException {
    Random random = new Random(1);
    Set<EntryStat.Id> expected = new HashSet<>();
    InodeSet set = new InodeSet();
    int wrong = 0;
    for (int i = 1; i <= 300_000; i++) {
      long device = random.nextInt(2);
      long inode = (random.nextInt(80_000) - 1000) * 64L + random.nextInt(2) * 63L;
      wrong += set.add(device, inode) == expected.add(new EntryStat.Id(device, inode)) ? 0 : 1;
      if (i % 120_000 == 0) {
        ByteArrayOutputStream saved = new ByteArrayOutputStream();
        set.save(new DataOutputStream(saved));
        set = new InodeSet();
        set.restore(new DataInputStream(new ByteArrayInputStream(saved.toByteArray())));
      }
    }
    assertThat(wrong).isZero();
    assertThat(expected.size()).isBetween(150_000, 250_000);
  }
}
