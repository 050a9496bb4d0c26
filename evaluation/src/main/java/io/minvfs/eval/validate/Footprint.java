package io.minvfs.eval.validate;

import io.minvfs.model.NvramBreakdown;

/**
 * What a set of files takes besides its data, whether predicted or measured.
 *
 * @param overflowBytes the metadata that lives on the NAND
 * @param overflowNandBytes what that takes from the NAND
 */
public record Footprint(NvramBreakdown metadata, long overflowBytes, long overflowNandBytes) {}
