package io.minvfs.model;

/**
 * Bytes of metadata by structure, heap overhead included, whether predicted or measured. They
 * exceed the NVRAM if some overflow to the NAND. The first five are the terms of the paper's model.
 * The last four are what the paper lacks.
 *
 * @param blockInfo the records of the blocks that make up the volume's capacity
 * @param inodeTable what finds a name: the inode table of {@code paper}, or the name index of
 *     {@code compact}
 * @param inodes inodes, directory entries, symlink targets and extended attributes, the root
 *     included
 * @param spareBlockInfo the records of the blocks kept for the collector and for bad blocks
 * @param reserve heap kept free so that a full volume can still collect, truncate and delete
 */
public record NvramBreakdown(
    long manager,
    long blockInfo,
    long inodeTable,
    long inodes,
    long fileOffsets,
    long header,
    long journal,
    long spareBlockInfo,
    long reserve) {

  /** Returns the bytes of the structures that the paper counts: its R. */
  public long paperTerms() {
    return manager + blockInfo + inodeTable + inodes + fileOffsets;
  }

  /** Returns the bytes of the structures that the paper lacks. */
  public long extra() {
    return header + journal + spareBlockInfo + reserve;
  }

  public long total() {
    return paperTerms() + extra();
  }
}
