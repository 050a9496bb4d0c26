/** The entry point of {@code minvfs} and its table of commands. Each package below has one job. */
@NullMarked
package io.minvfs.cli;

import org.jspecify.annotations.NullMarked;
