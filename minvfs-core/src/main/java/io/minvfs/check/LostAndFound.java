package io.minvfs.check;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.minvfs.check.Salvage.Stray;
import io.minvfs.data.map.Run;
import io.minvfs.engine.Engine;
import io.minvfs.heap.HeapFullException;
import io.minvfs.tree.Entry;
import io.minvfs.tree.Inode;
import io.minvfs.tree.Links;
import io.minvfs.tree.Name;
import io.minvfs.tree.Tree;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/**
 * The last step of a repair: gives each stray a name in {@code /lost+found}, and turns its
 * unreadable pages into holes. On a full heap it makes do with a short name in the root, and
 * failing that deletes the stray, so that a repair always ends in a volume that mounts.
 */
final class LostAndFound {
  private static final String DIRECTORY = "lost+found";

  private final Engine engine;
  private final Tree tree;
  private final Salvage salvage;
  private final List<String> lost;
  private final Deque<Stray> waiting;

  LostAndFound(Engine engine, Salvage salvage, List<String> lost) {
    this.engine = engine;
    this.tree = engine.tree;
    this.salvage = salvage;
    this.lost = lost;
    this.waiting = new ArrayDeque<>(salvage.strays);
  }

  void shelterStrays() throws IOException {
    while (!waiting.isEmpty()) {
      Stray stray = waiting.poll();
      try {
        dropUnreadablePages(stray.inode());
        lost.add(stray.story() + "; the rest is now " + shelter(stray));
      } catch (HeapFullException e) {
        delete(stray.inode());
        lost.add(stray.story() + "; the rest was deleted, for want of NVRAM to name it");
      }
      engine.store.endOperation();
    }
  }

  private String shelter(Stray stray) throws IOException {
    String number = "#" + stray.inode();
    try {
      String name = stray.oldName().isEmpty() ? number : number + "-" + stray.oldName();
      boolean fits = name.getBytes(UTF_8).length < Name.MAX_BYTES - number.length();
      int directory = directory();
      String parent = directory == tree.root() ? "/" : "/" + DIRECTORY + "/";
      return parent + attach(stray.inode(), directory, fits ? name : number);
    } catch (HeapFullException e) {
      return "/" + attach(stray.inode(), tree.root(), number);
    }
  }

  /** Returns the directory, made if need be; or the root, if a file has its name. */
  private int directory() throws IOException {
    Name name = Name.of(DIRECTORY);
    if (tree.names().find(tree.root(), name) == null) {
      engine.data.changeUrgently(
          () -> {
            Inode inode = tree.createInode(Inode.DIRECTORY, 0700, engine.now());
            Links.addName(tree, tree.inode(tree.root()), name, inode, engine.now());
          });
    }
    Entry entry = tree.names().find(tree.root(), name);
    return entry != null && tree.inode(entry.inode()).isDirectory() ? entry.inode() : tree.root();
  }

  private String attach(int address, int directory, String wanted) throws IOException {
    String name = wanted;
    for (int copy = 2; tree.names().find(directory, Name.of(name)) != null; copy++) {
      name = wanted + "~" + copy;
    }
    Name free = Name.of(name);
    engine.data.changeUrgently(
        () -> {
          Inode inode = tree.inode(address);
          // The rebuild counted one name already, so that the count never read as deleted.
          inode.add(Inode.LINKS, inode.isDirectory() ? -2 : -1);
          Links.addName(tree, tree.inode(directory), free, inode, engine.now());
        });
    return name;
  }

  private void dropUnreadablePages(int address) throws IOException {
    SalvagedFile file = salvage.files.get(address);
    for (Run run : file == null ? List.<Run>of() : file.unreadable) {
      for (int index = run.index(); index < run.end(); index++) {
        engine.data.punchPage(address, index);
      }
    }
  }

  /** Deletes an inode with no name. What a directory alone held becomes stray in turn. */
  private void delete(int address) throws IOException {
    while (tree.inode(address).isDirectory() && !tree.names().isEmpty(tree.inode(address))) {
      Entry entry = tree.entry(tree.names().first(tree.inode(address)));
      Inode child = tree.inode(entry.inode());
      String name = entry.name().toString();
      if (child.isDirectory() || child.get(Inode.LINKS) == 1) {
        waiting.add(new Stray(child.address(), name, "'" + name + "': the directory that held it"));
      } else {
        child.add(Inode.LINKS, -1);
      }
      tree.removeEntry(entry);
      engine.store.commit();
    }
    engine.data.changeUrgently(
        () -> {
          tree.inode(address).set(Inode.LINKS, 0);
          engine.data.reclaimer().begin(tree.inode(address));
        });
  }
}
