/**
 * Lets the metadata outgrow the NVRAM. Its address space is cut into <i>sheets</i>, and each sheet
 * lies in a <i>frame</i> of the NVRAM, or is <i>stored</i> on the NAND, or is nowhere and reads as
 * zeros. Start at {@link io.minvfs.overflow.Pager}.
 */
@NullMarked
package io.minvfs.overflow;

import org.jspecify.annotations.NullMarked;
