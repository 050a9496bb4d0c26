/** The write path: from RAM, through the write buffer in NVRAM, to the NAND. */
@NullMarked
package io.minvfs.data.write;

import org.jspecify.annotations.NullMarked;
