/** A file system in plain Java objects: what a volume has acknowledged, and may lose in a cut. */
@NullMarked
package io.minvfs.eval.torture.model;

import org.jspecify.annotations.NullMarked;
