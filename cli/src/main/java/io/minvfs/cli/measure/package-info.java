/** The commands that measure speed: bench, bench-mount, replay and report. */
@NullMarked
package io.minvfs.cli.measure;

import org.jspecify.annotations.NullMarked;
