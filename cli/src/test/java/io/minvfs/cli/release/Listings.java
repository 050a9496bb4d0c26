package io.minvfs.cli.release;

import static java.util.stream.Collectors.joining;

import com.google.gson.JsonElement;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.OptionSpec;

/**
 * Describes what programs can depend on, one fact a line. The facts are worded so that a compatible
 * change only adds lines: a class says that it "is extensible", not that it is final.
 */
final class Listings {
  /** Ends the line of a method that whoever implements the type must write. */
  static final String MUST_BE_IMPLEMENTED = " must be implemented";

  private Listings() {}

  /** Lists a type and the types inside it, if they are public. */
  static Set<String> signatures(Class<?> type) {
    Set<String> facts = new TreeSet<>();
    if (!Modifier.isPublic(type.getModifiers())) {
      return facts;
    }
    String name = type.getName();
    facts.add(name + (type.isInterface() ? " is an interface" : " is a class"));
    if (!Modifier.isFinal(type.getModifiers()) && !type.isSealed()) {
      facts.add(name + " is extensible");
    }
    addSupertypes(name, type, facts);
    for (Field field : type.getFields()) {
      if (isOurs(field.getDeclaringClass())) {
        facts.add(
            "%s.%s %s%s"
                .formatted(
                    name,
                    field.getName(),
                    staticWord(field.getModifiers()),
                    field.getGenericType().getTypeName()));
      }
    }
    for (Executable constructor : type.getConstructors()) {
      facts.add(name + ".new" + parameters(constructor));
    }
    for (Method method : type.getMethods()) {
      if (isOurs(method.getDeclaringClass()) && !method.isSynthetic()) {
        String call = name + "." + method.getName() + parameters(method);
        String result = method.getGenericReturnType().getTypeName();
        facts.add(call + " returns " + staticWord(method.getModifiers()) + result);
        if (Modifier.isAbstract(method.getModifiers())) {
          facts.add(call + MUST_BE_IMPLEMENTED);
        }
      }
    }
    for (Class<?> inner : type.getDeclaredClasses()) {
      facts.addAll(signatures(inner));
    }
    return facts;
  }

  /** Lists a command, each name of each option, and the words that an option accepts. */
  static Set<String> options(String name, CommandLine command) {
    Set<String> facts = new TreeSet<>(List.of(name));
    for (OptionSpec option : command.getCommandSpec().options()) {
      for (String spelling : option.names()) {
        facts.add(name + " " + spelling + (option.arity().max() > 0 ? " VALUE" : ""));
        words(option).forEach(word -> facts.add(name + " " + spelling + " " + word));
      }
    }
    command.getSubcommands().forEach((sub, line) -> facts.addAll(options(name + " " + sub, line)));
    return facts;
  }

  /** Lists the path to each value, such as {@code rows[].fs}. */
  static Set<String> keys(JsonElement json) {
    Set<String> paths = new TreeSet<>();
    addKeys("", json, paths);
    return paths;
  }

  private static void addKeys(String path, JsonElement json, Set<String> paths) {
    if (json.isJsonArray()) {
      json.getAsJsonArray().forEach(element -> addKeys(path + "[]", element, paths));
    } else if (json.isJsonObject()) {
      for (String key : json.getAsJsonObject().keySet()) {
        String below = path.isEmpty() ? key : path + "." + key;
        paths.add(below);
        addKeys(below, json.getAsJsonObject().get(key), paths);
      }
    }
  }

  private static List<String> words(ArgSpec option) {
    Object[] constants = option.type().getEnumConstants();
    return constants == null ? List.of() : Arrays.stream(constants).map(String::valueOf).toList();
  }

  private static void addSupertypes(String name, Class<?> type, Set<String> facts) {
    for (Class<?> implemented : type.getInterfaces()) {
      if (Modifier.isPublic(implemented.getModifiers()) && !implemented.isSealed()) {
        facts.add(name + " is a " + implemented.getName());
      }
      addSupertypes(name, implemented, facts);
    }
    Class<?> parent = type.getSuperclass();
    if (parent != null && parent != Object.class) {
      facts.add(name + " is a " + parent.getName());
      addSupertypes(name, parent, facts);
    }
  }

  /** With the exceptions, since a caller's code stops compiling if one comes or goes. */
  private static String parameters(Executable member) {
    String thrown = names(member.getGenericExceptionTypes());
    return "("
        + names(member.getGenericParameterTypes())
        + (thrown.isEmpty() ? ")" : ") throws " + thrown);
  }

  private static String names(Type[] types) {
    return Arrays.stream(types).map(Type::getTypeName).collect(joining(", "));
  }

  private static String staticWord(int modifiers) {
    return Modifier.isStatic(modifiers) ? "static " : "";
  }

  private static boolean isOurs(Class<?> type) {
    return type.getName().startsWith("io.minvfs.");
  }
}
