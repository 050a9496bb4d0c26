package io.minvfs.check;

import io.minvfs.heap.NvramRecord;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Xattr;
import io.minvfs.tree.Xattrs;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** What is left of one inode's extended attributes, and what is missing from them. */
final class SalvagedXattrs {
  final List<Xattr> kept = new ArrayList<>();

  /** Each loss, in words. It may be an access control list, so the file cannot keep its name. */
  final List<String> losses = new ArrayList<>();

  /** Keeps the records of each live attribute whose value is whole. */
  SalvagedXattrs(Inode inode, Survivors survivors) throws IOException {
    List<Xattr> found = survivors.xattrs.getOrDefault(inode.address(), List.of());
    Set<String> names = new HashSet<>();
    for (Xattr xattr : found) {
      if (!xattr.isLive()) {
        continue;
      }
      List<NvramRecord> chunks = survivors.claimChunks(xattr.firstChunk(), xattr.valueLength());
      if (chunks == null || kept.size() == Xattrs.MAX_COUNT || !names.add(xattr.name())) {
        losses.add("its extended attribute " + xattr.name());
      } else {
        survivors.keep(xattr.record());
        chunks.forEach(survivors::keep);
        kept.add(xattr);
      }
    }
    noteGaps(inode, found);
  }

  /** Of an attribute whose own record is destroyed, only the link to it is left. */
  private void noteGaps(Inode inode, List<Xattr> found) {
    Set<Integer> missing = new HashSet<>();
    missing.add(inode.firstXattr());
    found.forEach(xattr -> missing.add(xattr.next()));
    found.forEach(xattr -> missing.remove(xattr.address()));
    missing.remove(0);
    if (!missing.isEmpty()) {
      losses.add("extended attributes that cannot be read, at least " + missing.size());
    }
  }
}
