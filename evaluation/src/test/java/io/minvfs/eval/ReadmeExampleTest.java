package io.minvfs.eval;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleFinder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Compiles and runs the README's first Java program, as a user of the library would. */
final class ReadmeExampleTest {
  private static final String CLASS_PATH = System.getProperty("java.class.path");

  /** What a build gets by depending on minvfs-core and board-config. */
  private static final Pattern LIBRARY =
      Pattern.compile(
          "/(linux|user-text|hal|simulator|minvfs-core|board-config)/target/|/(tomlj|antlr|pi4j|slf4j|jna)/");

  @TempDir Path directory;

  @Test
  void theExampleRunsOnTheClassPathAndKeepsItsData() throws Exception {
    String path = libraries() + File.pathSeparator + directory;
    compile("-cp", path, write("Example.java", example()));
    assertThat(java("-cp", path, "Example")).isEqualTo("started\n");
    assertThat(java("-cp", path, "Example")).isEqualTo("started\nstarted\n");
  }

  @Test
  void theExampleRunsAsAModule() throws Exception {
    String classes = directory.resolve("classes").toString();
    compile(
        "-p",
        libraries(),
        "-d",
        classes,
        write("module-info.java", "module app { requires io.minvfs; requires io.minvfs.board; }"),
        write("Example.java", "package app;" + example()));
    assertThat(java("-p", libraries() + File.pathSeparator + classes, "-m", "app/app.Example"))
        .isEqualTo("started\n");
  }

  @Test
  void theCoreModuleExportsOnePackage() {
    Path[] path =
        Stream.of(libraries().split(File.pathSeparator)).map(Path::of).toArray(Path[]::new);
    assertThat(ModuleFinder.of(path).find("io.minvfs").orElseThrow().descriptor().exports())
        .map(ModuleDescriptor.Exports::source)
        .containsExactly("io.minvfs");
  }

  private static String example() throws IOException {
    String readme = Files.readString(Path.of("..", "README.md"));
    Matcher block = Pattern.compile("(?s)```java\\R(.*?)```").matcher(readme);
    assertThat(block.find()).as("README.md has a Java block").isTrue();
    return block.group(1);
  }

  private static String libraries() {
    return Stream.of(CLASS_PATH.split(File.pathSeparator))
        .filter(entry -> LIBRARY.matcher(entry.replace(File.separatorChar, '/')).find())
        .collect(Collectors.joining(File.pathSeparator));
  }

  private String write(String name, String source) throws IOException {
    return Files.writeString(directory.resolve(name), source).toString();
  }

  private static void compile(String... arguments) {
    ByteArrayOutputStream messages = new ByteArrayOutputStream();
    int status = ToolProvider.getSystemJavaCompiler().run(null, messages, messages, arguments);
    assertThat(status).as(messages.toString(UTF_8)).isZero();
  }

  private String java(String... arguments) throws Exception {
    List<String> command = new ArrayList<>(List.of(arguments));
    command.add(0, Path.of(System.getProperty("java.home"), "bin", "java").toString());
    Path errors = directory.resolve("errors");
    Process process =
        new ProcessBuilder(command)
            .directory(directory.toFile())
            .redirectError(errors.toFile())
            .start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(output + Files.readString(errors)).isZero();
    return output;
  }
}
