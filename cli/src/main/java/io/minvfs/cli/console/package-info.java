/** What a run reads and prints: streams, tables, JSON, progress and the wording of failures. */
@NullMarked
package io.minvfs.cli.console;

import org.jspecify.annotations.NullMarked;
