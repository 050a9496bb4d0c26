package io.minvfs.check;

import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** A path that shares its parent's names, so that a walk of a deep tree spells out only a few. */
record Route(@Nullable Route parent, String name) {
  static final Route ROOT = new Route(null, "");

  Route resolve(String child) {
    return new Route(this, child);
  }

  @Override
  public String toString() {
    Deque<String> names = new ArrayDeque<>();
    for (Route route = this; route != null; route = route.parent) {
      names.push(route.name);
    }
    return parent == null && name.isEmpty() ? "/" : String.join("/", names);
  }
}
