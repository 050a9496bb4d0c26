/** What commands are built from: their base classes, and the options that several share. */
@NullMarked
package io.minvfs.cli.command;

import org.jspecify.annotations.NullMarked;
