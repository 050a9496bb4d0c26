package io.minvfs.eval.workload;

import static io.minvfs.text.Printable.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.minvfs.text.Sizes;
import io.minvfs.text.UserText;
import io.minvfs.volume.Volume;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.StringTokenizer;
import org.jspecify.annotations.Nullable;

/** Reads one line of a trace. Each refusal says what is wrong and how the line should look. */
final class StepParser {
  private static final String BLANKS = " \t\f\u00A0\u202F\u3000";
  private static final int MAX_PATH_BYTES = 4095;
  private static final long MAX_FILE_SIZE = 1L << 40;

  private StepParser() {}

  /** Returns the line's step, or null if it is blank or a comment. */
  static @Nullable TraceStep parse(String line) throws IOException {
    List<String> words = words(line);
    if (words.isEmpty()) {
      return null;
    }
    String verb = words.get(0).toLowerCase(Locale.ROOT);
    return switch (verb) {
      case "mkdir" -> new TraceStep.Mkdir(onlyPath(words, verb));
      case "rmdir" -> new TraceStep.Rmdir(onlyPath(words, verb));
      case "unlink" -> new TraceStep.Unlink(onlyPath(words, verb));
      case "rename" -> {
        requireWords(words, 3, "rename FROM TO");
        yield new TraceStep.Rename(path(words.get(1)), path(words.get(2)));
      }
      case "write", "read" -> transfer(words, verb);
      case "mark" -> {
        requireWords(words, 1, "mark");
        yield new TraceStep.Mark();
      }
      case "idle" -> idle(words);
      case "cut" -> {
        requireWords(words, 1, "cut");
        yield new TraceStep.Cut();
      }
      default -> throw unknown(words.get(0));
    };
  }

  private static List<String> words(String line) throws IOException {
    List<String> words = new ArrayList<>();
    for (StringTokenizer tokens = new StringTokenizer(line, BLANKS); tokens.hasMoreTokens(); ) {
      String word = tokens.nextToken();
      if (word.startsWith("#")) {
        break;
      }
      if (UserText.isGarbled(word)) {
        throw new IOException(UserText.GARBLED);
      }
      words.add(word);
    }
    return words;
  }

  private static TraceStep transfer(List<String> words, String verb) throws IOException {
    requireWords(words, 5, verb + " PATH OFFSET LENGTH CALL");
    String path = path(words.get(1));
    long offset = size("OFFSET", words.get(2));
    long length = size("LENGTH", words.get(3));
    long call = size("CALL", words.get(4));
    if (call == 0 && length > 0) {
      throw new IOException("CALL is 0; give the number of bytes in each call, 1 or more");
    }
    if (length > MAX_FILE_SIZE - offset) {
      throw new IOException("OFFSET plus LENGTH is over 1 TiB; use a smaller file");
    }
    return verb.equals("write")
        ? new TraceStep.Write(path, offset, length, call)
        : new TraceStep.Read(path, offset, length, call);
  }

  private static TraceStep idle(List<String> words) throws IOException {
    requireWords(words, 2, "idle MILLIS");
    String millis = words.get(1);
    if (!millis.matches("[0-9]{1,18}") || Long.parseLong(millis) > TraceStep.Idle.LONGEST_MILLIS) {
      throw new IOException(
          "MILLIS " + quote(millis) + " is not a whole number of milliseconds, up to a day's");
    }
    return new TraceStep.Idle(Long.parseLong(millis));
  }

  private static long size(String field, String word) throws IOException {
    try {
      return Sizes.parse(word);
    } catch (IllegalArgumentException e) {
      throw new IOException(field + " " + e.getMessage(), e);
    }
  }

  private static String onlyPath(List<String> words, String verb) throws IOException {
    requireWords(words, 2, verb + " PATH");
    return path(words.get(1));
  }

  /** Returns the one spelling of a path, so that equal files have equal strings. */
  private static String path(String word) throws IOException {
    if (word.getBytes(UTF_8).length > MAX_PATH_BYTES) {
      throw new IOException(quote(word) + " is over " + MAX_PATH_BYTES + " bytes; shorten it");
    }
    List<String> names = ExpectedTree.names(word);
    if (names.isEmpty()) {
      throw new IOException(quote(word) + " is the root; name something inside it");
    }
    for (String name : names) {
      if (name.equals(".") || name.equals("..")) {
        throw new IOException(quote(word) + " has '.' or '..' in it; write the path in full");
      }
      if (name.getBytes(UTF_8).length > Volume.MAX_NAME_BYTES) {
        throw new IOException(
            quote(name) + " is over " + Volume.MAX_NAME_BYTES + " bytes; shorten the name");
      }
    }
    return "/" + String.join("/", names);
  }

  private static void requireWords(List<String> words, int count, String form) throws IOException {
    if (words.size() != count) {
      throw new IOException(
          quote(String.join(" ", words))
              + (words.size() < count ? " has too few words" : " has too many words")
              + "; the form is '"
              + form
              + "'");
    }
  }

  private static IOException unknown(String word) {
    if (word.chars().anyMatch(c -> ",;|\"".indexOf(c) >= 0)) {
      return new IOException(
          quote(word) + " looks like CSV; separate the words with spaces or tabs, without quotes");
    }
    return new IOException(
        quote(word)
            + " is not an operation; use mkdir, rmdir, unlink, rename, write, read, mark, idle or cut");
  }
}
