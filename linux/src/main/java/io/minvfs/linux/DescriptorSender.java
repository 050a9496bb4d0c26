package io.minvfs.linux;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Memory;
import com.sun.jna.Native;
import com.sun.jna.NativeLong;
import com.sun.jna.Pointer;
import com.sun.jna.StringArray;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;

/**
 * Runs a program that hands back an open file through a socket, as {@code fusermount3} does. Java's
 * own processes can neither be given a socket nor receive a descriptor.
 */
public final class DescriptorSender {
  /**
   * What the program sent.
   *
   * @param fd the descriptor, or -1 if none came
   * @param output what it printed on its standard error
   */
  public record Result(int fd, String output) {}

  private static final int AF_UNIX = 1;
  private static final int SOCK_STREAM = 1;
  private static final int MSG_CMSG_CLOEXEC = 0x40000000;
  private static final int STANDARD_ERROR = 2;

  /** The first descriptor after the standard ones, which is where the program finds its socket. */
  private static final int SOCKET = 3;

  /** Each field of {@code msghdr} and {@code iovec} takes a pointer's room. */
  private static final int WORD = Native.POINTER_SIZE;

  private static final int CONTROL_LENGTH = 5 * WORD;

  /** After a {@code cmsghdr}'s length, level and type. */
  private static final int CONTROL_DATA = WORD + 2 * Integer.BYTES;

  /** More than any of the structures here needs, in any C library. */
  private static final int ROOM = 256;

  private DescriptorSender() {}

  /**
   * Runs a program to its end. Its environment is one variable, which holds the socket's number.
   *
   * @throws java.nio.file.NoSuchFileException if the program is not on the {@code PATH}
   */
  public static Result run(List<String> command, String variable) throws IOException {
    int[] ends = new int[2];
    if (C.socketpair(AF_UNIX, SOCK_STREAM | Libc.O_CLOEXEC, 0, ends) < 0) {
      throw Errno.failure();
    }
    try {
      int pid = spawn(command, variable, ends[1]);
      Result result = receive(ends[0]);
      C.waitpid(pid, new int[1], 0);
      return result;
    } finally {
      Libc.close(ends[0]);
    }
  }

  /** Closes {@code socket}, so that the other end sees when the program has gone. */
  private static int spawn(List<String> command, String variable, int socket) throws IOException {
    try (Memory actions = new Memory(ROOM);
        Memory arguments =
            new StringArray(command.toArray(new String[0]), Binding.OF_PATHS.name());
        Memory environment = new StringArray(new String[] {variable + "=" + SOCKET})) {
      C.posix_spawn_file_actions_init(actions);
      C.posix_spawn_file_actions_adddup2(actions, socket, STANDARD_ERROR);
      C.posix_spawn_file_actions_adddup2(actions, STANDARD_ERROR, SOCKET);
      int[] pid = new int[1];
      byte[] program = Binding.cString(command.get(0));
      int errno = C.posix_spawnp(pid, program, actions, Pointer.NULL, arguments, environment);
      C.posix_spawn_file_actions_destroy(actions);
      if (errno != 0) {
        Native.setLastError(errno);
        throw Errno.failure();
      }
      return pid[0];
    } finally {
      Libc.close(socket);
    }
  }

  private static Result receive(int socket) {
    ByteArrayOutputStream output = new ByteArrayOutputStream();
    int fd = -1;
    try (Memory message = new Memory(ROOM);
        Memory vector = new Memory(ROOM);
        Memory text = new Memory(ROOM);
        Memory control = new Memory(ROOM)) {
      vector.setPointer(0, text);
      setSize(vector, WORD, ROOM);
      message.clear();
      message.setPointer(2L * WORD, vector);
      setSize(message, 3 * WORD, 1);
      message.setPointer(4L * WORD, control);
      while (true) {
        setSize(message, CONTROL_LENGTH, ROOM);
        int count = C.recvmsg(socket, message, MSG_CMSG_CLOEXEC);
        if (count == 0 || (count < 0 && Errno.last() != Errno.EINTR)) {
          return new Result(fd, output.toString(UTF_8).replace("\0", "").strip());
        }
        if (count > 0) {
          output.writeBytes(text.getByteArray(0, count));
          boolean cameWithIt = message.getNativeLong(CONTROL_LENGTH).longValue() > CONTROL_DATA;
          fd = cameWithIt ? control.getInt(CONTROL_DATA) : fd;
        }
      }
    }
  }

  private static void setSize(Memory memory, int offset, int size) {
    memory.setNativeLong(offset, new NativeLong(size));
  }

  private static final class C {
    static {
      Binding.bind(C.class);
    }

    static native int socketpair(int domain, int type, int protocol, int[] ends);

    /** The count fits in the low half of {@code ssize_t}. */
    static native int recvmsg(int socket, Pointer message, int flags);

    static native int posix_spawn_file_actions_init(Pointer actions);

    static native int posix_spawn_file_actions_adddup2(Pointer actions, int from, int to);

    static native int posix_spawn_file_actions_destroy(Pointer actions);

    static native int posix_spawnp(
        int[] pid,
        byte[] program,
        Pointer actions,
        Pointer attributes,
        Pointer arguments,
        Pointer environment);

    static native int waitpid(int pid, int[] status, int options);
  }
}
