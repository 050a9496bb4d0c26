package io.minvfs.cli;

import io.minvfs.cli.console.Console;
import io.minvfs.linux.NativeCode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.stream.Stream;

/**
 * Makes the files that halve a command's start, for the launchers: JNA's library, and an archive of
 * the classes that a rehearsal of the common commands loads. The archive is of the static kind,
 * since the dynamic kind of Java 17 leaves out classes as old as picocli's.
 */
public final class StartCache {
  private static final String JAR = System.getProperty("java.class.path");

  private StartCache() {}

  /** Takes the directory to fill. Run it with the command's jar as the whole class path. */
  public static void main(String[] args) throws IOException {
    Path directory = Path.of(args[0]);
    NativeCode.unpack(directory);
    Path scratch = Files.createTempDirectory(directory, "rehearsal");
    try {
      Path classes = scratch.resolve("classes");
      Path archive = scratch.resolve("archive");
      java(
          "-XX:DumpLoadedClassList=" + classes,
          "-Djna.boot.library.path=" + directory,
          Rehearsal.class.getName(),
          scratch.toString());
      java(
          "-Xshare:dump", "-XX:SharedClassListFile=" + classes, "-XX:SharedArchiveFile=" + archive);
      Files.move(archive, directory.resolve("minvfs.jsa"), StandardCopyOption.ATOMIC_MOVE);
    } finally {
      try (Stream<Path> files = Files.walk(scratch)) {
        for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
          Files.delete(file);
        }
      }
    }
  }

  private static void java(String... arguments) throws IOException {
    Path java = Path.of(System.getProperty("java.home"), "bin", "java");
    List<String> command = new ArrayList<>(List.of(java.toString(), "-cp", JAR));
    Collections.addAll(command, arguments);
    if (new ProcessBuilder(command).inheritIO().start().onExit().join().exitValue() != 0) {
      throw new IOException("this failed: " + String.join(" ", command));
    }
  }

  /** Runs commands on a simulated board in a scratch directory. It mounts nothing. */
  public static final class Rehearsal {
    /** The code that only a real mount, or real chips, would load. */
    private static final List<String> UNREHEARSED =
        List.of("io/minvfs/fuse/", "io/minvfs/linux/", "io/minvfs/hal/", "io/minvfs/volume/");

    private Rehearsal() {}

    public static void main(String[] args) throws IOException, ClassNotFoundException {
      Main.configureJava();
      Path scratch = Path.of(args[0]);
      // With no volume yet, it stops just short of mounting.
      run(scratch, "mount", Files.createDirectory(scratch.resolve("empty")).toString());
      run(scratch, "format");
      run(scratch, "put", Files.writeString(scratch.resolve("file"), "text").toString(), "/");
      run(scratch, "ls", "-l");
      try (JarFile jar = new JarFile(JAR)) {
        for (JarEntry entry : Collections.list(jar.entries())) {
          String name = entry.getName();
          if (name.endsWith(".class") && UNREHEARSED.stream().anyMatch(name::startsWith)) {
            String className = name.replace(".class", "").replace('/', '.');
            Class.forName(className, false, Rehearsal.class.getClassLoader());
          }
        }
      }
    }

    private static void run(Path scratch, String... command) {
      List<String> args = new ArrayList<>(List.of(command));
      Collections.addAll(args, "--board", "sim", "--image", scratch.resolve("image").toString());
      Main.run(Console.ofProcess(), args.toArray(new String[0]));
    }
  }
}
