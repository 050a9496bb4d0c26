/** The commands that put the product's claims to the test: demo, validate and torture. */
@NullMarked
package io.minvfs.cli.verify;

import org.jspecify.annotations.NullMarked;
