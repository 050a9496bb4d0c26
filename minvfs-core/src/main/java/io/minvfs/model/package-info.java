/** Predictions of how much metadata files have, and of where it lies. */
@NullMarked
package io.minvfs.model;

import org.jspecify.annotations.NullMarked;
