/** The shell's file commands, on a volume: ls, cat, stat, mkdir, rm and mv. */
@NullMarked
package io.minvfs.cli.files;

import org.jspecify.annotations.NullMarked;
