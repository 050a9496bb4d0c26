package io.minvfs.cli.packaging;

import io.minvfs.cli.Main;
import io.minvfs.cli.console.Json;
import java.util.Arrays;
import java.util.List;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** The bash completion of every command. */
final class CompletionScript {
  private CompletionScript() {}

  static String text() {
    CommandLine root = Main.allCommands();
    root.getSubcommands().values().forEach(command -> offerLowerCase(command.getCommandSpec()));
    return AutoComplete.bash("minvfs", root);
  }

  /** Left alone, picocli offers an enum's constants as Java spells them. */
  private static void offerLowerCase(CommandSpec command) {
    for (OptionSpec option : List.copyOf(command.options())) {
      if (option.type().getEnumConstants() instanceof Enum<?>[] constants) {
        List<String> words = Arrays.stream(constants).map(Json::name).toList();
        command.remove(option).addOption(option.toBuilder().completionCandidates(words).build());
      }
    }
  }
}
