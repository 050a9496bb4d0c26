package io.minvfs.hal.linux;

import java.io.IOException;

/** A device file cannot be had, for a reason that may pass. The message has the cause and cure. */
public final class DeviceException extends IOException {
  private static final long serialVersionUID = 1;

  /** Why not. */
  public enum Reason {
    /** The file does not exist, as early in a boot. */
    MISSING,
    /** The user may not open it, as before udev has given it its group. */
    FORBIDDEN,
    /** Someone else holds its lock. */
    IN_USE
  }

  private final Reason reason;

  public DeviceException(Reason reason, String message) {
    super(message);
    this.reason = reason;
  }

  public Reason reason() {
    return reason;
  }
}
