package io.minvfs.eval.workload;

import java.io.IOException;
import java.util.Arrays;
import java.util.Locale;

/**
 * The workloads that imitate a device. The fax machine, the phone and the event recorder follow the
 * scenarios that the MiNVFS paper takes from Gal and Toledo, with sizes of our own.
 */
final class Appliances {
  private static final int FAXES_KEPT = 20;
  private static final int FAX_PAGES = 4;
  private static final int LOGS_KEPT = 4;
  private static final int EVENTS_A_DAY = 100;
  private static final int EVENTS_KEPT = 18_000;
  private static final int SENSORS = 24;

  private Appliances() {}

  /** Overwrites the oldest of 200 events, 20,000 times, with a summary now and then. */
  static void recorder(TraceStep.Sink out) throws IOException {
    writeSettings(out);
    Ring events = new Ring(out, "/events", 200, 32);
    Ring summaries = new Ring(out, "/summary", 200, 32);
    out.accept(new TraceStep.Mark());
    for (int summary = 0; summary < 10; summary++) {
      for (int event = 0; event < 2_000; event++) {
        events.overwriteOldest();
      }
      summaries.overwriteOldest();
    }
  }

  /** A year of call lists, diary entries and text messages. */
  static void phone(TraceStep.Sink out) throws IOException {
    out.accept(new TraceStep.Write("/contacts", 0, 50 * 48));
    Ring dialled = new Ring(out, "/dialled", 20, 15);
    Ring taken = new Ring(out, "/taken", 20, 15);
    Ring missed = new Ring(out, "/missed", 20, 15);
    Ring diary = new Ring(out, "/diary", 150, 64);
    Log inbox = new Log(out, "/inbox");
    Log outbox = new Log(out, "/outbox");
    out.accept(new TraceStep.Mark());
    for (int day = 0; day < 365; day++) {
      for (int call = 0; call < 10; call++) {
        dialled.overwriteOldest();
        taken.overwriteOldest();
        if (call < 5) {
          missed.overwriteOldest();
          diary.overwriteOldest();
        }
        if (call < 3) {
          inbox.append(20 + (37 * day + 53 * call) % 141);
          outbox.append(20 + (59 * day + 31 * call) % 141);
        }
      }
    }
  }

  /** Appends 64-byte records to rotating logs of 256 KiB. */
  static void logger(TraceStep.Sink out) throws IOException {
    out.accept(new TraceStep.Mark());
    for (int number = 0; number < 8; number++) {
      Log log = new Log(out, "/log" + number);
      for (int i = 0; i < 4_096; i++) {
        log.append(64);
      }
      if (number >= LOGS_KEPT) {
        out.accept(new TraceStep.Unlink("/log" + (number - LOGS_KEPT)));
      }
    }
  }

  /** Saves a small file the safe way: write a new one, rename it over the old. */
  static void replace(TraceStep.Sink out) throws IOException {
    out.accept(new TraceStep.Write("/state", 0, 300));
    out.accept(new TraceStep.Mark());
    for (int i = 0; i < 5_000; i++) {
      out.accept(new TraceStep.Write("/state.new", 0, 300));
      out.accept(new TraceStep.Rename("/state.new", "/state"));
    }
  }

  /** Receives 1,000 faxes of four pages, logs them, and keeps the last twenty. */
  static void fax(TraceStep.Sink out) throws IOException {
    writeSettings(out);
    out.accept(new TraceStep.Write("/phonebook", 0, 50 * 32));
    Ring received = new Ring(out, "/received", 200, 32);
    Ring sent = new Ring(out, "/sent", 200, 32);
    out.accept(new TraceStep.Mark());
    for (int number = 0; number < 1_000; number++) {
      String fax = "/fax" + number;
      out.accept(new TraceStep.Mkdir(fax));
      for (int page = 0; page < FAX_PAGES; page++) {
        out.accept(new TraceStep.Write(fax + "/page" + page, 0, 51_300, 1_024));
        received.overwriteOldest();
      }
      sent.overwriteOldest();
      if (number >= FAXES_KEPT) {
        String oldest = "/fax" + (number - FAXES_KEPT);
        for (int page = 0; page < FAX_PAGES; page++) {
          out.accept(new TraceStep.Unlink(oldest + "/page" + page));
        }
        out.accept(new TraceStep.Rmdir(oldest));
      }
    }
  }

  /** Stores each event as a file of 3,000 bytes in its day's directory, and keeps the newest. */
  static void archive(TraceStep.Sink out) throws IOException {
    out.accept(new TraceStep.Mark());
    for (int event = 0; event < 2 * EVENTS_KEPT; event++) {
      if (event % EVENTS_A_DAY == 0) {
        out.accept(new TraceStep.Mkdir(dayOf(event)));
      }
      out.accept(new TraceStep.Write(fileOf(event), 0, 3_000));
      int oldest = event - EVENTS_KEPT;
      if (oldest >= 0) {
        out.accept(new TraceStep.Unlink(fileOf(oldest)));
        if ((oldest + 1) % EVENTS_A_DAY == 0) {
          out.accept(new TraceStep.Rmdir(dayOf(oldest)));
        }
      }
    }
  }

  private static String dayOf(int event) {
    return "/day" + event / EVENTS_A_DAY;
  }

  private static String fileOf(int event) {
    return dayOf(event) + String.format(Locale.ROOT, "/event-%06d.json", event);
  }

  /** Appends records of 20 to 200 bytes to 24 logs in turn, about 16 MiB in all. */
  static void sensors(TraceStep.Sink out) throws IOException {
    Log[] logs = new Log[SENSORS];
    Arrays.setAll(logs, sensor -> new Log(out, "/sensor" + sensor));
    out.accept(new TraceStep.Mark());
    long random = 1;
    for (int record = 0; record < (16 << 20) / 110; record++) {
      random = nextRandom(random);
      logs[record % SENSORS].append(20 + (int) (random % 181));
    }
  }

  /** Park and Miller's minimal standard generator, which is the same in every language. */
  static long nextRandom(long previous) {
    return previous * 48_271 % Integer.MAX_VALUE;
  }

  private static void writeSettings(TraceStep.Sink out) throws IOException {
    Log settings = new Log(out, "/settings");
    for (int i = 0; i < 30; i++) {
      settings.append(4 + i % 29);
    }
  }

  /** A file that grows by one record at a time. */
  private static final class Log {
    private final TraceStep.Sink out;
    private final String path;
    private long size;

    Log(TraceStep.Sink out, String path) {
      this.out = out;
      this.path = path;
    }

    void append(int bytes) throws IOException {
      out.accept(new TraceStep.Write(path, size, bytes));
      size += bytes;
    }
  }

  /** A file of equal records, written whole when it is made and then overwritten in turn. */
  private static final class Ring {
    private final TraceStep.Sink out;
    private final String path;
    private final long size;
    private final int recordBytes;
    private long oldest;

    Ring(TraceStep.Sink out, String path, int records, int recordBytes) throws IOException {
      this.out = out;
      this.path = path;
      this.size = (long) records * recordBytes;
      this.recordBytes = recordBytes;
      out.accept(new TraceStep.Write(path, 0, size));
    }

    void overwriteOldest() throws IOException {
      out.accept(new TraceStep.Write(path, oldest, recordBytes));
      oldest = (oldest + recordBytes) % size;
    }
  }
}
