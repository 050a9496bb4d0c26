/**
 * The Linux system calls that Java 17 lacks. No JNA type leaves this package.
 *
 * <p>C's {@code long} and {@code size_t} are as wide as a pointer, and Java's {@code long} is
 * always 64 bits. On 32-bit ARM a call that confuses them reads its arguments from the wrong
 * registers, so such a call is declared once for each width. File offsets and times are 64 bits on
 * both.
 */
@NullMarked
package io.minvfs.linux;

import org.jspecify.annotations.NullMarked;
