package io.minvfs.eval.workload;

import static io.minvfs.text.Printable.quote;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.StringTokenizer;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The directories and files that a trace's steps should have left so far. It refuses a step that no
 * file system could carry out, which makes it the dry run of a trace file as well.
 */
final class ExpectedTree {
  /** Takes the contents of the tree. */
  interface Visitor {
    void directory(String path, List<String> names) throws IOException;

    void file(String path, ExpectedFile file) throws IOException;
  }

  /** A directory if it has no file. */
  private record Entry(@Nullable ExpectedFile file, Map<String, Entry> children) {}

  /** A name in an existing directory. */
  private record Slot(String path, Map<String, Entry> directory, String name) {
    @Nullable Entry find() {
      return directory.get(name);
    }

    Entry require() throws IOException {
      Entry entry = find();
      if (entry == null) {
        throw new IOException(quote(path) + " does not exist at this point; create it first");
      }
      return entry;
    }
  }

  private final Entry root = new Entry(null, new TreeMap<>());
  private long filesCreated;
  private long steps;

  static List<String> names(String path) {
    List<String> names = new ArrayList<>();
    for (StringTokenizer tokens = new StringTokenizer(path, "/"); tokens.hasMoreTokens(); ) {
      names.add(tokens.nextToken());
    }
    return names;
  }

  long steps() {
    return steps;
  }

  void apply(TraceStep step) throws IOException {
    steps++;
    if (step instanceof TraceStep.Write write) {
      Slot slot = slot(write.path());
      if (slot.find() == null) {
        slot.directory.put(slot.name, new Entry(new ExpectedFile(++filesCreated), Map.of()));
      }
      file(slot).overwrite(write.offset(), write.length());
    } else if (step instanceof TraceStep.Read read) {
      long size = file(read.path()).size();
      if (read.offset() + read.length() > size) {
        throw new IOException(
            quote(read.path()) + " has only " + size + " bytes at this point; read within them");
      }
    } else if (step instanceof TraceStep.Mkdir mkdir) {
      Slot slot = slot(mkdir.path());
      if (slot.directory.putIfAbsent(slot.name, new Entry(null, new TreeMap<>())) != null) {
        throw new IOException(quote(slot.path) + " exists already; drop this line");
      }
    } else if (step instanceof TraceStep.Rmdir rmdir) {
      remove(slot(rmdir.path()), /* directory= */ true);
    } else if (step instanceof TraceStep.Unlink unlink) {
      remove(slot(unlink.path()), /* directory= */ false);
    } else if (step instanceof TraceStep.Rename rename) {
      rename(slot(rename.from()), slot(rename.to()));
    }
  }

  ExpectedFile file(String path) throws IOException {
    return file(slot(path));
  }

  private static ExpectedFile file(Slot slot) throws IOException {
    ExpectedFile file = slot.require().file;
    if (file == null) {
      throw new IOException(quote(slot.path) + " is a directory; name a file");
    }
    return file;
  }

  void visit(Visitor visitor) throws IOException {
    visit("", root, visitor);
  }

  private static void visit(String path, Entry entry, Visitor visitor) throws IOException {
    if (entry.file != null) {
      visitor.file(path, entry.file);
      return;
    }
    visitor.directory(path.isEmpty() ? "/" : path, List.copyOf(entry.children.keySet()));
    for (Map.Entry<String, Entry> child : entry.children.entrySet()) {
      visit(path + "/" + child.getKey(), child.getValue(), visitor);
    }
  }

  private static void rename(Slot from, Slot to) throws IOException {
    Entry moved = from.require();
    if (to.path.equals(from.path)) {
      return;
    }
    if (to.path.startsWith(from.path + "/")) {
      throw new IOException(quote(from.path) + " cannot move into itself; choose another place");
    }
    if (to.find() != null) {
      remove(to, /* directory= */ moved.file == null);
    }
    from.directory.remove(from.name);
    to.directory.put(to.name, moved);
  }

  private static void remove(Slot slot, boolean directory) throws IOException {
    Entry entry = slot.require();
    if (directory && entry.file != null) {
      throw new IOException(quote(slot.path) + " is a file; remove it with unlink");
    }
    if (!directory && entry.file == null) {
      throw new IOException(quote(slot.path) + " is a directory; remove it with rmdir");
    }
    if (!entry.children.isEmpty()) {
      throw new IOException(quote(slot.path) + " is not empty; remove its contents first");
    }
    slot.directory.remove(slot.name);
  }

  private Slot slot(String path) throws IOException {
    List<String> names = names(path);
    int last = names.size() - 1;
    Entry directory = root;
    for (int i = 0; i < last; i++) {
      directory = directory.children.get(names.get(i));
      if (directory == null || directory.file != null) {
        String missing = "/" + String.join("/", names.subList(0, i + 1));
        throw new IOException(
            "there is no directory " + quote(missing) + " at this point; make it with mkdir");
      }
    }
    return new Slot(path, directory.children, names.get(last));
  }
}
