package io.minvfs.volume;

import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.Layout;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;

class GateTest {
  @Test
  void aWaitingCallGetsInBetweenTwoStepsOfAnotherThread() throws Exception {
    Rig rig = Rig.small(Layout.COMPACT);
    rig.volume.close();
    Gate gate = new Gate(rig.openEngine());
    for (int round = 0; round < 50; round++) {
      List<String> order = new ArrayList<>();
      FutureTask<Boolean> write = new FutureTask<>(() -> gate.call(() -> order.add("write")));
      gate.change(() -> startAndAwaitWaiting(new Thread(write)));
      gate.change(() -> order.add("next step"));
      write.get();
      assertThat(order).containsExactly("write", "next step");
    }
  }

  private static void startAndAwaitWaiting(Thread thread) {
    thread.start();
    while (thread.getState() != Thread.State.WAITING) {
      Thread.onSpinWait();
    }
  }
}
