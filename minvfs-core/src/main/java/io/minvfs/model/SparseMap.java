package io.minvfs.model;

import static io.minvfs.data.map.FileOffsets.GROUP_PAGES;

import io.minvfs.data.map.FileOffsets;

/** The pages and File_Offsets of one file with holes, written from front to back. */
final class SparseMap {
  private final FileOffsets offsets;
  private long pages;
  private long groups;
  private long runs;
  private long runBytes;
  private long end;

  SparseMap(FileOffsets offsets, int pageSize, long[] dataRanges) {
    this.offsets = offsets;
    for (int i = 0; i < dataRanges.length; i += 2) {
      long first = Math.max(end, dataRanges[i] / pageSize);
      long last = SpaceModel.ceilDiv(dataRanges[i + 1], pageSize);
      if (first < last && dataRanges[i] < dataRanges[i + 1]) {
        add(first, last);
      }
    }
  }

  long pages() {
    return pages;
  }

  /** Returns the groups of 32 pages that have any data. */
  long groups() {
    return groups;
  }

  /** Returns an estimate: where records split depends on the order of the writes. */
  long bytesAsRuns() {
    boolean inInode = runs == 0 || end == pages;
    return inInode
        ? 0
        : Math.min(groups * FileOffsets.MAX_BYTES, offsets.bytesForRunList(runBytes));
  }

  private void add(long first, long last) {
    long groupsSoFar = SpaceModel.ceilDiv(end, GROUP_PAGES);
    groups += SpaceModel.ceilDiv(last, GROUP_PAGES) - Math.max(groupsSoFar, first / GROUP_PAGES);
    if (runs == 0 || first > end) {
      runBytes += offsets.bytesForRun(runs == 0 ? first % GROUP_PAGES : first - end, last - first);
      runs++;
    }
    pages += last - first;
    end = last;
  }
}
