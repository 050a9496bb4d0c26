package io.minvfs.cli.packaging;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

/**
 * A fenced block of shell commands in the manual.
 *
 * @param needs the word after {@code sh} on the fence, or nothing
 */
record ShellBlock(String needs, String commands) {
  private static final Pattern FENCED = Pattern.compile("(?ms)^```sh\\b *(\\w*)\\R(.*?)^```");

  static List<ShellBlock> allIn(Path page) throws IOException {
    return FENCED
        .matcher(Files.readString(page))
        .results()
        .map(block -> new ShellBlock(block.group(1), block.group(2)))
        .toList();
  }
}
