package io.minvfs.benchmarks;

import com.pi4j.io.spi.Spi;
import com.pi4j.io.spi.SpiConfig;
import com.pi4j.plugin.linuxfs.provider.spi.LinuxFsSpi;
import com.pi4j.plugin.linuxfs.provider.spi.LinuxFsSpiProvider;
import io.minvfs.hal.linux.SpiDevice;
import io.minvfs.hal.linux.SpidevProvider;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.CommandLineOptionException;
import org.openjdk.jmh.runner.options.CommandLineOptions;
import org.openjdk.jmh.runner.options.OptionsBuilder;

/**
 * One transfer on {@code /dev/spidev0.0}, through our provider and through Pi4J's own. It reads the
 * NVRAM, so it harms nothing. The script {@code benchmarks/spi} runs it, with or without a device.
 */
public class SpiBenchmarks extends Settings {
  private static final String OURS = "minvfs";
  private static final byte READ = 0x03;

  /** About what a short command sends before it ends. */
  private static final int FIRST_TRANSFERS = 300;

  @Param({OURS, "pi4j"})
  public String provider = OURS;

  /** A record of the journal, and a NAND page with its command and spare bytes. */
  @Param({"40", "2115"})
  public int bytes;

  private final byte[] frame = new byte[4096];
  private @Nullable Spi spi;

  /** Runs these benchmarks alone, with JMH's usual arguments. */
  public static void main(String[] args) throws CommandLineOptionException, RunnerException {
    new Runner(
            new OptionsBuilder()
                .parent(new CommandLineOptions(args))
                .include(SpiBenchmarks.class.getSimpleName())
                .addProfiler(GCProfiler.class)
                .shouldFailOnError(true)
                .build())
        .run();
  }

  @Setup
  public void open() {
    SpiConfig config = SpidevProvider.configFor(new SpiDevice(0, 0), 10_000_000);
    if (provider.equals(OURS)) {
      spi = new SpidevProvider().create(config);
    } else {
      // Pi4J's provider would also register the device with a context, which changes no transfer.
      spi = new LinuxFsSpi(LinuxFsSpiProvider.newInstance(), config);
      spi.open();
    }
  }

  @TearDown
  public void close() {
    Objects.requireNonNull(spi).close();
  }

  /** The mean of a new process's first transfers, which the compiler has not reached yet. */
  @Benchmark
  @BenchmarkMode(Mode.SingleShotTime)
  @OperationsPerInvocation(FIRST_TRANSFERS)
  @Warmup(iterations = 0)
  @Measurement(iterations = 1)
  @Fork(10)
  public int cold() {
    int transferred = 0;
    for (int i = 0; i < FIRST_TRANSFERS; i++) {
      transferred += warm();
    }
    return transferred;
  }

  @Benchmark
  @Fork(1)
  public int warm() {
    frame[0] = READ;
    return Objects.requireNonNull(spi).transfer(frame, 0, frame, 0, bytes);
  }
}
