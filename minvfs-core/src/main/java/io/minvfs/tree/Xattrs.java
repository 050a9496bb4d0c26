package io.minvfs.tree;

import io.minvfs.error.DamageException;
import io.minvfs.heap.Heap;
import io.minvfs.heap.Kind;
import io.minvfs.heap.NvramRecord;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Each inode's list of extended attributes, newest first. An inode has no field to spare for the
 * list, so it starts at the orphan link, and that link moves into the first attribute.
 *
 * <p>An attribute with a long value is built, and freed, in several transactions. Meanwhile it is
 * on the list but not live, and its inode must be on the orphan list, so that after a cut the
 * reclaimer frees it.
 */
public final class Xattrs {
  /** The most that a file may have. All their names then fit in the 64 KiB that Linux can list. */
  public static final int MAX_COUNT = 255;

  private final Heap heap;
  private final Chunks chunks;

  Xattrs(Heap heap, Chunks chunks) {
    this.heap = heap;
    this.chunks = chunks;
  }

  public Xattr at(int address) throws IOException {
    Xattr xattr = new Xattr(heap.store().get(address, Kind.XATTR));
    if (!xattr.isWellFormed()) {
      throw new DamageException("the extended attribute at address " + address + " is malformed");
    }
    return xattr;
  }

  /** Returns an inode's whole list, live or not. */
  public List<Xattr> of(Inode inode) throws IOException {
    if (inode.firstXattr() == 0) {
      return List.of();
    }
    List<Xattr> list = new ArrayList<>();
    for (int address = inode.firstXattr(); address != 0; ) {
      Xattr xattr = at(address);
      // One more than the most may be there, to replace another.
      if (xattr.inode() != inode.address() || list.size() > MAX_COUNT) {
        throw new DamageException(
            "the list of inode " + inode.address() + "'s extended attributes is broken");
      }
      list.add(xattr);
      address = xattr.next();
    }
    return list;
  }

  public @Nullable Xattr find(Inode inode, byte[] name) throws IOException {
    for (Xattr xattr : of(inode)) {
      if (xattr.isLive() && xattr.isNamed(name)) {
        return xattr;
      }
    }
    return null;
  }

  public byte[] value(Xattr xattr) throws IOException {
    int length = xattr.valueLength();
    return Chunks.countFor(length) == 0
        ? Arrays.copyOfRange(xattr.record().bytes(), xattr.nameEnd(), xattr.nameEnd() + length)
        : chunks.read(xattr.firstChunk(), length);
  }

  /** Adds an attribute that is not live yet, and lacks the chunks that a long value needs. */
  public Xattr start(Inode inode, byte[] name, byte[] value) throws IOException {
    NvramRecord record = heap.allocate(Kind.XATTR, Xattr.recordBytes(name.length, value.length));
    Xattr xattr = new Xattr(record);
    record.set(Xattr.INODE, inode.address());
    record.set(Xattr.VALUE_LENGTH, value.length);
    record.set(Xattr.NAME_LENGTH, name.length);
    record.put(Xattr.NAME_LENGTH.end(), name, 0, name.length);
    if (Chunks.countFor(value.length) == 0) {
      record.put(xattr.nameEnd(), value, 0, value.length);
    }
    link(inode, xattr);
    return xattr;
  }

  /** Adds a chunk to an attribute that is not live yet. The last chunk goes first. */
  public void addChunk(Xattr xattr, byte[] value, int index) throws IOException {
    xattr.record().set(Xattr.CHUNKS, chunks.prepend(value, index, xattr.firstChunk()));
  }

  /** Makes a whole attribute live. The caller removes any other of that name. */
  public void finish(Xattr xattr) {
    xattr.record().set(Xattr.LIVE, 1);
  }

  /** Takes an attribute away, and returns false if it leaves records for the reclaimer. */
  public boolean remove(Inode inode, Xattr xattr) throws IOException {
    if (xattr.firstChunk() != 0) {
      xattr.record().set(Xattr.LIVE, 0);
      return false;
    }
    freeOne(inode, xattr);
    return true;
  }

  /** Puts an attribute at the front of its inode's list. */
  public void link(Inode inode, Xattr xattr) throws IOException {
    xattr.record().set(Xattr.NEXT_ORPHAN, orphanLink(inode));
    xattr.record().set(Xattr.NEXT, inode.firstXattr());
    inode.setFirstXattr(xattr.address());
  }

  /** Shows an attribute's records. One that is not live may have only some of its chunks. */
  public void forEachRecord(Xattr xattr, Heap.Visitor visitor) throws IOException {
    visitor.visit(xattr.record());
    chunks.forEach(xattr.firstChunk(), visitor);
  }

  /** Returns an attribute that is to be freed: any at all, if the inode is. */
  @Nullable Xattr waste(Inode inode, boolean dead) throws IOException {
    if (dead) {
      return inode.firstXattr() == 0 ? null : at(inode.firstXattr());
    }
    for (Xattr xattr : of(inode)) {
      if (!xattr.isLive()) {
        return xattr;
      }
    }
    return null;
  }

  /** Frees an attribute's first chunk, or if it has none, the attribute. */
  void freeOne(Inode inode, Xattr xattr) throws IOException {
    if (xattr.firstChunk() != 0) {
      xattr.record().set(Xattr.LIVE, 0);
      xattr.record().set(Xattr.CHUNKS, chunks.freeFirst(xattr.firstChunk()));
      return;
    }
    if (inode.firstXattr() == xattr.address()) {
      int link = orphanLink(inode);
      inode.setFirstXattr(xattr.next());
      setOrphanLink(inode, link);
    } else {
      for (Xattr other : of(inode)) {
        if (other.next() == xattr.address()) {
          other.record().set(Xattr.NEXT, xattr.next());
        }
      }
    }
    heap.free(xattr.record());
  }

  /** Returns 0 off the orphan list, 1 at its end, otherwise the next orphan. */
  int orphanLink(Inode inode) throws IOException {
    int first = inode.firstXattr();
    return first == 0 ? inode.get(Inode.LINK) : at(first).record().getInt(Xattr.NEXT_ORPHAN);
  }

  void setOrphanLink(Inode inode, int link) throws IOException {
    int first = inode.firstXattr();
    if (first == 0) {
      inode.set(Inode.LINK, link);
    } else {
      at(first).record().set(Xattr.NEXT_ORPHAN, link);
    }
  }
}
