package io.minvfs.eval.workload;

import java.io.IOException;

/** One line of a trace. Paths are absolute, and each step prints as the line that it stands for. */
public sealed interface TraceStep {
  /** Takes the steps of a trace, in order. */
  @FunctionalInterface
  interface Sink {
    void accept(TraceStep step) throws IOException;
  }

  /** Makes a directory. */
  record Mkdir(String path) implements TraceStep {
    @Override
    public String toString() {
      return "mkdir " + path;
    }
  }

  /** Removes an empty directory. */
  record Rmdir(String path) implements TraceStep {
    @Override
    public String toString() {
      return "rmdir " + path;
    }
  }

  /** Removes a file. */
  record Unlink(String path) implements TraceStep {
    @Override
    public String toString() {
      return "unlink " + path;
    }
  }

  /** Moves a file or directory, replacing what is there. */
  record Rename(String from, String to) implements TraceStep {
    @Override
    public String toString() {
      return "rename " + from + " " + to;
    }
  }

  /** Writes {@code length} bytes in calls of {@code call} bytes, creating the file if need be. */
  record Write(String path, long offset, long length, long call) implements TraceStep {
    /** Writes in one call. */
    public Write(String path, long offset, long length) {
      this(path, offset, length, length);
    }

    @Override
    public String toString() {
      return "write " + path + " " + offset + " " + length + " " + call;
    }
  }

  /** Reads and checks {@code length} bytes in calls of {@code call} bytes. */
  record Read(String path, long offset, long length, long call) implements TraceStep {
    @Override
    public String toString() {
      return "read " + path + " " + offset + " " + length + " " + call;
    }
  }

  /** Ends the set-up: counting starts here. */
  record Mark() implements TraceStep {
    @Override
    public String toString() {
      return "mark";
    }
  }

  /** A rest, which the file system may use for this much modelled time of idle work. */
  record Idle(long millis) implements TraceStep {
    /** A day. */
    public static final long LONGEST_MILLIS = 86_400_000;

    @Override
    public String toString() {
      return "idle " + millis;
    }
  }

  /** A power cut between two steps, and the mount after it. */
  record Cut() implements TraceStep {
    @Override
    public String toString() {
      return "cut";
    }
  }
}
