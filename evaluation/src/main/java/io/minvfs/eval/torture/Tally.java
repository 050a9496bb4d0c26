package io.minvfs.eval.torture;

/** What trials have been through, kept to show that a run without failures tested something. */
final class Tally {
  long operations;
  long refusals;
  long cuts;
  long cutsInNand;
  long cutsInOverflow;
  long rounds;
  long roundsInOverflow;
  long metadataRuined;
  long mounts;
  long erases;
  long faults;
  long errors;

  /** Adds a whole round. */
  void add(Tally other) {
    operations += other.operations;
    refusals += other.refusals;
    cuts += other.cuts;
    cutsInNand += other.cutsInNand;
    cutsInOverflow += other.cutsInOverflow;
    rounds++;
    roundsInOverflow += other.cutsInOverflow > 0 ? 1 : 0;
    metadataRuined += other.metadataRuined;
    mounts += other.mounts;
    erases += other.erases;
    faults += other.faults;
    errors += other.errors;
  }
}
