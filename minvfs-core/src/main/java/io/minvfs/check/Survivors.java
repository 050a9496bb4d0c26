package io.minvfs.check;

import io.minvfs.data.write.Patch;
import io.minvfs.engine.Engine;
import io.minvfs.heap.Heap;
import io.minvfs.heap.NvramRecord;
import io.minvfs.tree.Entry;
import io.minvfs.tree.Inode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Every whole record in a damaged heap, found without following any pointer. A freed record's tag
 * is wiped and checksums are bound to their address, so a record that verifies is one in use. The
 * copies are for reading only.
 */
final class Survivors {
  final Map<Integer, Inode> inodes = new LinkedHashMap<>();
  final List<Entry> entries = new ArrayList<>();
  final Map<Integer, NvramRecord> targets = new HashMap<>();
  final Map<Integer, NvramRecord> fileOffsets = new LinkedHashMap<>();

  /** Each inode's patches, in order. */
  final Map<Integer, TreeMap<Long, Patch>> patches = new HashMap<>();

  private final List<NvramRecord> all = new ArrayList<>();
  private final BitSet kept = new BitSet();

  private Survivors() {}

  static Survivors of(Engine engine) throws IOException {
    Survivors survivors = new Survivors();
    engine.store.scan(
        () -> {
          for (int address = engine.heap.start(); address < engine.heap.end(); ) {
            NvramRecord record = engine.store.find(address, Heap.USED_KINDS);
            address += record == null ? 4 : survivors.add(record, engine);
          }
        });
    return survivors;
  }

  /** Returns every record, in address order. */
  List<NvramRecord> all() {
    return all;
  }

  void keep(NvramRecord record) {
    kept.set(record.address() / 4);
  }

  boolean isKept(int address) {
    return address >= 0 && address % 4 == 0 && kept.get(address / 4);
  }

  private int add(NvramRecord record, Engine engine) {
    all.add(record);
    switch (record.kind()) {
      case INODE -> inodes.put(record.address(), new Inode(record));
      case ENTRY -> entries.add(new Entry(record));
      case TARGET -> targets.put(record.address(), record);
      case PATCH -> {
        Patch patch = engine.data.buffer().view(record);
        if (patch.isWellFormed()) {
          patches.computeIfAbsent(patch.inode(), inode -> new TreeMap<>()).put(patch.key(), patch);
        }
      }
      default -> fileOffsets.put(record.address(), record);
    }
    return record.size();
  }
}
