package io.minvfs.error;

/** Metadata failed its checksum, or contradicts other metadata. */
public final class DamageException extends VolumeException {
  private static final long serialVersionUID = 1;

  private final String finding;

  public DamageException(String finding) {
    super(Errno.EIO, "the metadata is damaged: " + finding + "; run 'minvfs fsck --repair'");
    this.finding = finding;
  }

  /** Returns what is wrong, without the advice. */
  public String finding() {
    return finding;
  }
}
