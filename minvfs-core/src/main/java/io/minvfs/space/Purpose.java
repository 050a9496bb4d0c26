package io.minvfs.space;

/** Why a transaction takes heap. The {@link Quota} lets each go a little further than the last. */
public enum Purpose {
  /** The write buffer, which can do without: the bytes could go to the NAND. */
  LOAN,

  /** Names, inodes and attributes. */
  METADATA,

  /** The map of a write whose pages were granted. */
  MAP,

  /** Giving back a loan or a range of a file, which may split a run. */
  RELEASE,

  /** What was promised, by a claim, and what must never be refused. */
  EXEMPT
}
