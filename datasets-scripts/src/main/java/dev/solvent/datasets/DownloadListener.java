package dev.solvent.datasets;

/** Follows a download. */
@FunctionalInterface
public interface DownloadListener {
  /** Tells how many bytes of a file have arrived; {@code total} is -1 if it is unknown. */
  void progress(String file, long bytes, long total);
}
