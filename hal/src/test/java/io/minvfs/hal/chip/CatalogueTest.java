package io.minvfs.hal.chip;

import static org.assertj.core.api.Assertions.assertThat;

import io.minvfs.hal.Ecc;
import io.minvfs.hal.NandGeometry;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CatalogueTest {
  @ParameterizedTest
  @CsvSource({
    "CY15B104Q-SXI, CY15B104Q",
    "CY15B104QN, CY15B104QN",
    "cy15b104qn-50sxi, CY15B104QN",
    "CY15B104QSN,",
    "CY15B104QI-20LPXI,",
    "FM25V02A-GTR, FM25V02A",
    "MB85RS64VYPNF-G, MB85RS64V",
    "MB85RS64TU,",
    "MB85RS2MTAPNF, MB85RS2MT",
    "MB85RS2MTY,",
    "MR25H40CDF, MR25H40",
    "MR25H400,",
    "W25N01GVZEIG, W25N01GV",
    "GD5F1GQ5UEYIGR, GD5F1GQ5UE",
    "GD5F1GQ5UEYIH,",
    "MT29F4G01ABAFDWB-IT:F, MT29F4G01ABAFD"
  })
  void anOrderingCodeIsTheSamePartAndALongerNumberIsNot(String written, String part) {
    String found =
        Catalogue.nvram(written)
            .map(NvramPart::name)
            .or(() -> Catalogue.nand(written).map(NandPart::name))
            .orElse(null);
    assertThat(found).isEqualTo(part);
  }

  @Test
  void everyNameAndIdFindsItsOwnRow() {
    for (NvramPart part : Catalogue.nvramParts()) {
      assertThat(Catalogue.nvram(part.name())).contains(part);
      part.ids().forEach(id -> assertThat(Catalogue.nvramAnswering(id + "00")).contains(part));
    }
    for (NandPart part : Catalogue.nandParts()) {
      assertThat(Catalogue.nand(part.name())).contains(part);
      assertThat(Catalogue.nandAnswering(part.id() + "00")).contains(part);
    }
  }

  @Test
  void aSlowGradeHasItsOwnClockLimit() {
    assertThat(Catalogue.nvram("CY15B104QN-20LPXI").orElseThrow().maxClockHz())
        .isEqualTo(20_000_000);
  }

  @Test
  void aVolumeMadeOnAPartWhenItWasUnlistedKeepsItsRowsAndTags() {
    NandGeometry geometry = new NandGeometry(2048, 64, 512);
    for (NandPart part : Catalogue.nandParts()) {
      if (part.geometry().pageSize() == 2048 && !part.name().equals("MT29F2G01ABAGD")) {
        NandPart described = Catalogue.describedAs(part, geometry).orElseThrow();
        assertThat(described.geometry()).isEqualTo(geometry);
        assertThat(described.spare().tagRuns()).containsExactly(4, 20, 36, 52);
      }
      assertThat(Catalogue.describedAs(part, new NandGeometry(2048, 64, 4097))).isEmpty();
    }
  }

  @Test
  void anUnlistedPartIsBelievedWhenItSaysManyBitsWereCorrected() {
    NandPart part = Catalogue.unlistedNand(new NandGeometry(2048, 64, 8), "A771");
    assertThat(part.correction().byStatus().get(3)).isEqualTo(Ecc.NEAR_LIMIT);
  }
}
