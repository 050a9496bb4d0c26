package io.minvfs.eval.torture.model;

import io.minvfs.volume.Access;
import io.minvfs.volume.FileType;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The model of one file of any kind. A null attribute is one that is not known yet. */
public final class Node {
  public final FileType type;
  public final TreeMap<String, Node> entries = new TreeMap<>();
  public final TreeMap<String, byte[]> xattrs = new TreeMap<>();
  public final Contents contents;
  public final String target;
  public Access access;
  public int device;
  int names;
  public @Nullable Long inode;
  public @Nullable Long accessNanos;
  public @Nullable Long modifyNanos;

  Node(FileType type, Access access, Contents contents, String target) {
    this.type = type;
    this.access = access;
    this.contents = contents;
    this.target = target;
  }

  public boolean isDirectory() {
    return type == FileType.DIRECTORY;
  }

  /** Returns the link count that {@code stat} must give. */
  public int links() {
    if (!isDirectory()) {
      return names;
    }
    int links = 2;
    for (Node child : entries.values()) {
      links += child.isDirectory() ? 1 : 0;
    }
    return links;
  }

  /** Copies this and all below it. {@code copies} keeps hard links and handles on one node. */
  Node copy(IdentityHashMap<Node, Node> copies) {
    Node copy = copies.get(this);
    if (copy == null) {
      copy = new Node(type, access, new Contents(contents), target);
      copy.xattrs.putAll(xattrs);
      copy.device = device;
      copy.names = names;
      copy.inode = inode;
      copy.accessNanos = accessNanos;
      copy.modifyNanos = modifyNanos;
      copies.put(this, copy);
      for (Map.Entry<String, Node> entry : entries.entrySet()) {
        copy.entries.put(entry.getKey(), entry.getValue().copy(copies));
      }
    }
    return copy;
  }
}
