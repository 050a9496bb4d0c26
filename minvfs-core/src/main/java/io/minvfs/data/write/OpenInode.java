package io.minvfs.data.write;

import io.minvfs.flash.Lane;
import io.minvfs.space.Quota;
import org.jspecify.annotations.Nullable;

/** What all handles on one file share in RAM: its unsynced bytes, and the space it has claimed. */
public final class OpenInode {
  private final int address;
  private final Quota quota;
  int handles;
  @Nullable Draft draft;

  /** The lane that a size hint took for this file. */
  @Nullable Lane lane;

  /** The size that a hint gave, or 0. */
  long hintedSize;

  // New pages that the draft and the size hint need. They overlap, so the larger one counts.
  private long draftPages;
  private long hintPages;

  // The heap that they need for their maps.
  private long draftBytes;
  private long hintBytes;

  OpenInode(int address, Quota quota) {
    this.address = address;
    this.quota = quota;
  }

  public int address() {
    return address;
  }

  long draftPages() {
    return draftPages;
  }

  long hintPages() {
    return hintPages;
  }

  /** Returns the heap that the size hint holds for this file's map. */
  long hintBytes() {
    return hintBytes;
  }

  /** Returns whether the heap for the map of a range was set aside. */
  boolean isPromised(long start, long end, long committedSize) {
    // A size hint holds no heap for the runs that overwrites cut.
    return draftBytes > 0 || (hintPages > 0 && start >= committedSize && end <= hintedSize);
  }

  /** Sets aside heap for the draft's map, or with 0 gives it back. */
  void promiseDraft(long bytes) {
    quota.claim(0, bytes - draftBytes);
    draftBytes = bytes;
  }

  long claimedPages() {
    return Math.max(draftPages, hintPages);
  }

  void claimForDraft(long pages) {
    claim(pages, hintPages, hintBytes);
  }

  void claimForHint(long pages, long bytes) {
    claim(draftPages, pages, bytes);
  }

  /** Reduces the claims by what a commit has turned into charges. */
  void spend(int pages) {
    long pagesLeft = Math.max(0, hintPages - pages);
    promiseDraft(0);
    claim(
        Math.max(0, draftPages - pages),
        pagesLeft,
        pagesLeft == 0 ? 0 : hintBytes - hintBytes * pages / hintPages);
  }

  private void claim(long newDraftPages, long newHintPages, long newHintBytes) {
    quota.claim(Math.max(newDraftPages, newHintPages) - claimedPages(), newHintBytes - hintBytes);
    draftPages = newDraftPages;
    hintPages = newHintPages;
    hintBytes = newHintBytes;
  }
}
