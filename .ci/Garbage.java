import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.DSYNC;
import static java.nio.file.StandardOpenOption.WRITE;

import com.sun.management.ThreadMXBean;
import io.minvfs.Minvfs;
import io.minvfs.board.Board;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystem;

/**
 * Prints the bytes that a durable write of 32 bytes allocates on the formatted board "pi": the mean
 * of a new process's first 5,000, with the pages and checkpoints that they cause.
 */
public class Garbage {
  private static final int WRITES = 5000;

  public static void main(String[] arguments) throws IOException {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    ByteBuffer record = ByteBuffer.wrap("2045-01-02T03:04:05 21.5 1013.2\n".getBytes());
    try (Board board = Board.openScratch("pi");
        FileSystem fs = Minvfs.mount(board.nvram(), board.nand());
        FileChannel log = FileChannel.open(fs.getPath("/garbage"), CREATE, WRITE, APPEND, DSYNC)) {
      long before = threads.getCurrentThreadAllocatedBytes();
      for (int i = 0; i < WRITES; i++) {
        log.write(record.clear());
      }
      System.out.println((threads.getCurrentThreadAllocatedBytes() - before) / WRITES);
    }
  }
}
