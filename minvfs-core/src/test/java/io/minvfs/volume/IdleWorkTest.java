package io.minvfs.volume;

import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import io.minvfs.hal.NandGeometry;
import io.minvfs.sim.Cost;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IdleWorkTest {
  @ParameterizedTest
  @CsvSource({"COMPACT, 512", "COMPACT, 32", "COMPACT, 8", "PAPER, 2048"})
  void eachStepIsShortAndThenTheBusIsQuiet(Layout layout, int kibibytes) throws IOException {
    Rig rig = new Rig(layout, kibibytes << 10, new NandGeometry(2048, 64, 256));
    int files = 5000;
    for (int n = 0; n < files; n++) {
      rig.write("/" + n, 0, new byte[3000]);
    }
    rig.options = rig.options.withClock(Clock.offset(Clock.systemUTC(), Duration.ofDays(31)));
    rig.remount();
    Random random = new Random(1);
    boolean[] more = {true};
    for (int n = 0; n < 4000; n++) {
      rig.write("/" + random.nextInt(files), 0, new byte[1 + random.nextInt(2900)]);
      for (more[0] = n % 10 == 9; more[0]; ) {
        Cost step = rig.costOf(() -> more[0] = rig.volume.maintain());
        assertThat(step.deviceMillis()).as("%s", step).isLessThanOrEqualTo(5);
      }
    }
    assertThat(rig.costOf(rig.volume::maintain)).isEqualTo(Cost.ZERO);
    rig.assertClean();
  }
}
