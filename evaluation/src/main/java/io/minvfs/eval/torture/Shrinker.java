package io.minvfs.eval.torture;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** Shortens a failing script by leaving out ever smaller runs of it, for as long as it fails. */
final class Shrinker {
  private Shrinker() {}

  /**
   * Sets the last cut in the NAND just before the last step, if the script then still fails. Its
   * countdown would otherwise need every program in between.
   */
  static List<Step> aimLastCut(List<Step> script, Predicate<List<Step>> fails) {
    for (int index = script.size() - 2; index >= 0; index--) {
      if (script.get(index) instanceof Event.CutInNand cut) {
        for (int after = 0; after <= cut.after(); after++) {
          List<Step> aimed = new ArrayList<>(script);
          aimed.remove(index);
          aimed.add(aimed.size() - 1, new Event.CutInNand(after));
          if (fails.test(aimed)) {
            return aimed;
          }
        }
        break;
      }
    }
    return script;
  }

  /** Asks {@code fails} at most {@code mostRuns} times. */
  static <T> List<T> shrink(List<T> script, int mostRuns, Predicate<List<T>> fails) {
    List<T> shortest = script;
    int runs = 0;
    int width = Math.max(1, script.size() / 2);
    while (runs < mostRuns) {
      int before = shortest.size();
      for (int end = shortest.size(); end > 0 && runs < mostRuns; end -= width) {
        List<T> shorter = new ArrayList<>(shortest);
        shorter.subList(Math.max(0, end - width), end).clear();
        runs++;
        if (fails.test(shorter)) {
          shortest = shorter;
        }
      }
      if (width == 1 && shortest.size() == before) {
        break;
      }
      width = Math.max(1, width / 2);
    }
    return shortest;
  }
}
