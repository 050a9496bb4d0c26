/** The commands that help to choose chips: survey, plan and layouts. */
@NullMarked
package io.minvfs.cli.sizing;

import org.jspecify.annotations.NullMarked;
