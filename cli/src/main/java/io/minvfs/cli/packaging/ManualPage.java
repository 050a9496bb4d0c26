package io.minvfs.cli.packaging;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.PositionalParamSpec;

/**
 * A command's manual page in roff, made of the words of its {@code --help}. Picocli's own generator
 * writes AsciiDoc, and converting that would bring a Ruby into the build.
 */
final class ManualPage {
  private final StringBuilder roff = new StringBuilder();
  private final CommandLine command;
  private final CommandSpec spec;

  private ManualPage(CommandLine command) {
    this.command = command;
    this.spec = command.getCommandSpec();
  }

  /** Returns {@code minvfs} for the top command, and {@code minvfs-put} for one below it. */
  static String name(CommandLine command) {
    return command.getCommandSpec().qualifiedName("-");
  }

  static String of(CommandLine command, String version) {
    ManualPage page = new ManualPage(command);
    page.request(
        ".TH %s 1 \"\" \"MiNVFS %s\" \"User Commands\""
            .formatted(escape(name(command).toUpperCase(Locale.ROOT)), version));
    page.writeIntroduction();
    page.writeArguments();
    page.writeFooter();
    if (command.getParent() == null) {
      page.writeOverview();
    }
    page.request(".SH SEE ALSO");
    page.text(
        (command.getParent() == null ? "" : "minvfs(1). ")
            + "The whole manual starts at /usr/share/doc/minvfs/README.md.");
    return page.roff.toString();
  }

  private void writeIntroduction() {
    request(".ad l");
    request(".nh");
    request(".SH NAME");
    text(name(command) + " - " + summary(command));
    request(".SH SYNOPSIS");
    text(command.getHelp().synopsis(0).strip().replaceAll("\\s+", " "));
    request(".SH DESCRIPTION");
    for (String line : spec.usageMessage().description()) {
      text(line.formatted());
    }
  }

  private void writeArguments() {
    request(".SH OPTIONS");
    for (PositionalParamSpec parameter : spec.positionalParameters()) {
      item(parameter.paramLabel(), parameter.description());
    }
    List<OptionSpec> options =
        spec.options().stream()
            .filter(option -> !option.hidden())
            .sorted(Comparator.comparingInt(OptionSpec::order))
            .toList();
    for (OptionSpec option : options) {
      String value = option.arity().max() > 0 ? " " + option.paramLabel() : "";
      item(String.join(", ", option.names()) + value, option.description());
    }
  }

  /** A footer is laid out by hand, so its lines are kept as they are. */
  private void writeFooter() {
    String footer = String.join("\n", spec.usageMessage().footer()).formatted().strip();
    if (!footer.isEmpty()) {
      request(".SH NOTES");
      footer.lines().forEach(line -> text(line).request(".br"));
    }
  }

  private void writeOverview() {
    request(".SH COMMANDS");
    for (CommandLine each : command.getSubcommands().values()) {
      item(each.getCommandName(), summary(each) + "; see " + name(each) + "(1).");
    }
    request(".SH ENVIRONMENT");
    item("MINVFS_BOARD, MINVFS_IMAGE", "The defaults of --board and --image.");
    item("MINVFS_DEBUG", "If set, a failure also prints its stack trace.");
    item("JAVA_HOME, JAVA_OPTS", "The Java to run on, and further options for it.");
    request(".SH FILES");
    item("/etc/minvfs/board.toml", "The board of the service, and the default on a Raspberry Pi.");
    request(".SH EXIT STATUS");
    text("0 when done, 1 when the command failed or a check found a fault, 2 for wrong usage.");
  }

  private static String summary(CommandLine command) {
    String sentence = command.getCommandSpec().usageMessage().description()[0].formatted();
    return sentence.substring(0, 1).toLowerCase(Locale.ROOT)
        + sentence.substring(1).replaceFirst("\\.$", "");
  }

  private void item(String term, String... description) {
    request(".TP");
    request("\\fB" + escape(term) + "\\fR");
    for (String line : description) {
      text(line);
    }
  }

  /** The zero-width character keeps a leading dot or apostrophe from being read as a request. */
  private ManualPage text(String line) {
    request("\\&" + escape(line));
    return this;
  }

  private void request(String line) {
    roff.append(line).append('\n');
  }

  /** Keeps hyphens and apostrophes ASCII, so that an example can be pasted into a shell. */
  private static String escape(String text) {
    return text.replace("\\", "\\e").replace("-", "\\-").replace("'", "\\(aq");
  }
}
