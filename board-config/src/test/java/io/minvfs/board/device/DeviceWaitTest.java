package io.minvfs.board.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import io.minvfs.hal.linux.DeviceException;
import io.minvfs.hal.linux.DeviceException.Reason;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.api.Test;

class DeviceWaitTest {
  private final Queue<Reason> boot = new ArrayDeque<>(List.of(Reason.MISSING, Reason.FORBIDDEN));

  private String open() throws IOException {
    if (!boot.isEmpty()) {
      throw new DeviceException(boot.remove(), "not yet");
    }
    return "device";
  }

  @Test
  void aDeviceThatAppearsLateIsOpened() throws IOException {
    assertThat(new DeviceWait(" 600 ").open(this::open)).isEqualTo("device");
  }

  @Test
  void withoutSecondsTheFirstFailureCounts() {
    assertThatIOException()
        .isThrownBy(() -> new DeviceWait(null).open(this::open))
        .withMessage("not yet");
    assertThat(boot).hasSize(1);
  }

  @Test
  void otherTextIsRefused() {
    assertThatIOException().isThrownBy(() -> new DeviceWait("1m")).withMessageContaining("seconds");
  }
}
