package io.minvfs.volume;

/** A path and the directory at which it starts, as in {@code openat}. Directory 0 is the root. */
record At(int directory, String path) {
  static At root(String path) {
    return new At(0, path);
  }
}
