package io.minvfs.data.write;

import io.minvfs.data.map.Paging;
import io.minvfs.data.map.PieceCodec;
import io.minvfs.data.write.BufferPolicy.Use;
import io.minvfs.data.write.Differ.Change;
import io.minvfs.space.Overflow;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Tree;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Decides which bytes of a draft go to the write buffer. Whole pages never do. The partial page at
 * either end does if that is cheaper than programming it, and the buffer takes it.
 */
final class Placement {
  /** The bytes between these positions go to the NAND, and those around them to the buffer. */
  record Split(long flashStart, long flashEnd) {}

  /** Buffered bytes cross the bus twice, so beyond this a page program is no dearer. */
  static final int MOST_BUFFERED_BYTES = 1536;

  /**
   * It pays for longer with a log's tail, whose programs cost wear, and with an end that is packed.
   */
  private static final int MOST_BUFFERED_END = 2048;

  private final Tree tree;
  private final WriteBuffer buffer;
  private final Occupancy occupancy;
  private final Compressor compressor;
  private final Packer packer;
  private final Evictor evictor;
  private final BufferPolicy policy;
  private final Overflow overflow;
  private final boolean canGrow;
  private final Paging paging;

  Placement(
      Layers layers, Compressor compressor, Packer packer, Evictor evictor, BufferPolicy policy) {
    this.tree = layers.tree();
    this.buffer = layers.buffer();
    this.occupancy = layers.occupancy();
    this.compressor = compressor;
    this.packer = packer;
    this.evictor = evictor;
    this.policy = policy;
    this.overflow = layers.overflow();
    this.canGrow = layers.budget().tariff().overflows();
    this.paging = buffer.paging();
  }

  /** Returns where a full draft is best cut: at the end of a span if it may become a piece. */
  long lastBoundary(OpenInode open, Draft draft) throws IOException {
    int index = paging.indexOf(draft.end());
    int length = (int) (draft.end() - draft.start());
    long spanEnd = paging.startOf(index & -compressor.span());
    boolean shrinks =
        spanEnd > draft.start()
            && PieceCodec.mayShrink(draft.window, draft.offsetOf(draft.start()), length)
            && compressor.applies(open, tree.inode(open.address()));
    return shrinks ? spanEnd : paging.startOf(index);
  }

  /**
   * Returns the split of a draft, with room made in the buffer; or null if none of it goes there.
   */
  @Nullable Split split(Job job) throws IOException {
    long start = job.draft().start();
    long end = job.end();
    long headEnd = Math.min(end, paging.startOf(paging.pagesFor(start)));
    long tailStart = Math.max(headEnd, paging.startOf(paging.indexOf(end)));
    Inode file = tree.inode(job.file().address());
    Use use = useOf(job, file);
    int most = mostBufferedFor(use);
    if (end - tailStart > most
        || (job.isFinal(paging) && !keepsFinalTail(job, file, use, tailStart))) {
      tailStart = end;
    }
    // An append that fills its page is finished with it. An overwrite may well come again.
    boolean completesPage =
        headEnd > start && paging.offsetOf(headEnd) == 0 && headEnd > file.size();
    boolean isSmall = headEnd - start + end - tailStart <= most;
    if (!isSmall
        || (completesPage && !(headEnd == tailStart && waitsForItsSpan(job, file, headEnd)))) {
      headEnd = start;
    }
    if ((headEnd == start && tailStart == end) || !admit(job, headEnd, tailStart, use)) {
      return null;
    }
    return new Split(headEnd, tailStart);
  }

  Use useOf(Job job, Inode file) throws IOException {
    Draft draft = job.draft();
    if (!draft.writesWholeFile) {
      return job.end() > file.size() ? Use.LOG : Use.OVERWRITE;
    }
    long tailStart = paging.startOf(paging.indexOf(job.end()));
    boolean packs =
        tailStart < job.end()
            && packer.wants(draft.window, draft.offsetOf(tailStart), (int) (job.end() - tailStart))
            && compressor.applies(job.file(), file);
    return packs ? Use.END : Use.WHOLE_FILE;
  }

  /** Buffered bytes also fill the log, and must not bring on more programs than they save. */
  private int mostBufferedFor(Use use) {
    return switch (use) {
      case END -> MOST_BUFFERED_END;
      case LOG -> Math.min(MOST_BUFFERED_END, overflow.logBytesPerProgram());
      case OVERWRITE, WHOLE_FILE -> Math.min(MOST_BUFFERED_BYTES, overflow.logBytesPerProgram());
    };
  }

  /**
   * Such an end is best in a piece. In the buffer it saves a program now, and may cost one later.
   */
  private boolean keepsFinalTail(Job job, Inode file, Use use, long tailStart) throws IOException {
    Draft draft = job.draft();
    long from =
        Math.max(draft.start(), paging.startOf(paging.indexOf(tailStart) & -compressor.span()));
    boolean joinsPiece =
        from < tailStart
            && PieceCodec.mayShrink(draft.window, draft.offsetOf(from), (int) (job.end() - from))
            && compressor.applies(job.file(), file);
    return !joinsPiece && (policy.hasIdleNvram() || (use == Use.END && policy.hasNvramForAPage()));
  }

  /**
   * A log's full pages stay in the buffer if it has room for the rest of their span, so that only
   * its piece is programmed.
   */
  private boolean waitsForItsSpan(Job job, Inode file, long pageEnd) throws IOException {
    int pagesLeft = -paging.indexOf(pageEnd) & (compressor.span() - 1);
    if (pagesLeft == 0
        || !compressor.applies(job.file(), file)
        || occupancy.isMapped(file, paging.indexOf(pageEnd) - 1)) {
      return false;
    }
    Draft draft = job.draft();
    int offset = draft.offsetOf(pageEnd - paging.pageSize());
    int lost =
        buffer.fillWhatIsLeft(
            file, pageEnd - paging.pageSize(), draft.start(), draft.window, offset, true);
    int end = offset + paging.pageSize();
    boolean isPadding = Arrays.equals(draft.window, offset, end - 1, draft.window, offset + 1, end);
    if (lost > 0 || isPadding || !PieceCodec.mayShrink(draft.window, offset, paging.pageSize())) {
      return false;
    }
    if (!policy.canHoldPages(pagesLeft - 1)) {
      evictor.evictQuietLog(draft.modifyNanos);
    }
    return policy.canHoldPages(pagesLeft - 1);
  }

  /** Returns whether the ends outside two positions may go to the buffer. */
  private boolean admit(Job job, long flashStart, long flashEnd, Use use) throws IOException {
    long start = job.draft().start();
    Inode file = tree.inode(job.file().address());
    int index = paging.indexOf(start);
    int most = buffer.mostBytesFor(start, flashStart) + buffer.mostBytesFor(flashEnd, job.end());
    return policy.admit(
        file,
        index,
        use,
        most,
        () -> {
          Inode now = tree.inode(file.address());
          // Under a ceiling, the gaps that the page's old patches leave may not take the new ones.
          boolean replacesPage = flashStart == start && flashStart < flashEnd && canGrow;
          boolean growing = job.growsLog(now);
          return buffer.bytesFor(now, start, flashStart, growing)
              + buffer.bytesFor(now, flashEnd, job.end(), growing)
              - (replacesPage ? buffer.bytesInPage(now, index) : 0);
        });
  }

  /** Returns whether the changes of an overwrite may go to the buffer. */
  boolean admit(Inode file, List<Change> changes) throws IOException {
    int most = changes.size() * WriteBuffer.largestRecord(paging);
    return policy.admit(
        file,
        paging.indexOf(changes.get(0).start()),
        Use.OVERWRITE,
        most,
        () -> {
          int bytes = 0;
          for (Change change : changes) {
            bytes +=
                buffer.bytesFor(tree.inode(file.address()), change.start(), change.end(), false);
          }
          return bytes;
        });
  }
}
