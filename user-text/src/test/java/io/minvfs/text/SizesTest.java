package io.minvfs.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SizesTest {
  @ParameterizedTest
  @CsvSource({
    "0,0",
    "512,512",
    "512.0,512",
    "0.5K,512",
    ".5k,512",
    "4M,4194304",
    "4MiB,4194304",
    "4 mb,4194304",
    "4\u00A0Mi,4194304",
    "1G,1073741824",
    "+1_024 bytes,1024",
    "0.1K,103",
    "9223372036854775807,9223372036854775807"
  })
  void reads(String text, long bytes) {
    assertThat(Sizes.parse(text)).isEqualTo(bytes);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "''|not a size",
        "K|not a size",
        "4X|not a size",
        "1.2.3|not a size",
        "1e9|not a size",
        "-4K|negative",
        "8E|too large",
        "1,024|comma",
        "1.024|whole number"
      })
  void refuses(String text, String cause) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Sizes.parse(text))
        .withMessageContaining(cause);
  }

  @ParameterizedTest
  @CsvSource({
    "0,0 B",
    "1023,1023 B",
    "32768,32 KiB",
    "32769,32.0 KiB",
    "1572864,1.5 MiB",
    "1048575,1.0 MiB",
    "-1536,-1.5 KiB",
    "9223372036854775807,8 EiB"
  })
  void prints(long bytes, String text) {
    assertThat(Sizes.format(bytes)).isEqualTo(text);
  }
}
