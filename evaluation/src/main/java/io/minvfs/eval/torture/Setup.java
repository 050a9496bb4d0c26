package io.minvfs.eval.torture;

import io.minvfs.Layout;
import io.minvfs.MountOptions;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.SplittableRandom;

/** The layout and the mount options of one round. */
record Setup(Layout layout, int nvramCacheBytes, int pageCacheBytes, int readAheadPages) {
  /** Times would otherwise make two runs of one seed differ. */
  static final Clock STOPPED_CLOCK =
      Clock.fixed(Instant.ofEpochSecond(1_700_000_000), ZoneOffset.UTC);

  static Setup choose(SplittableRandom random, Layout layout, int pageSize) {
    MountOptions defaults = MountOptions.defaults();
    return new Setup(
        layout,
        random.nextInt(5) > 0 ? defaults.nvramCacheBytes() : random.nextInt(4) * 1024,
        random.nextBoolean() ? defaults.pageCacheBytes() : random.nextInt(4) * pageSize,
        random.nextBoolean() ? defaults.readAheadPages() : random.nextInt(5));
  }

  MountOptions options() {
    return MountOptions.defaults()
        .withClock(STOPPED_CLOCK)
        .withNvramCacheBytes(nvramCacheBytes)
        .withPageCacheBytes(pageCacheBytes)
        .withReadAheadPages(readAheadPages);
  }
}
