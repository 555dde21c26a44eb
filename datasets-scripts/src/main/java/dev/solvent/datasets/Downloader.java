package dev.solvent.datasets;

import dev.solvent.datasets.internal.download.Connector;
import dev.solvent.datasets.internal.download.Refusal;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.URLConnection;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import org.apache.commons.codec.digest.DigestUtils;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Downloads one file, through stalls, broken connections and corruption. */
record Downloader(DownloadListener listener, Connector connector, Duration pause) {
  private static final Logger LOG = LoggerFactory.getLogger(ImageDataset.class);
  private static final int ATTEMPTS = 5;
  private static final int MOST_CONNECTIONS = 200;
  private static final long MOST_BYTES = 1L << 30;
  private static final int RANGE_NOT_SATISFIABLE = 416;

  Downloader(DownloadListener listener) {
    this(listener, new Connector(System.getenv(), Duration.ofSeconds(20)), Duration.ofSeconds(1));
  }

  /**
   * Completes {@code partial}, which may hold the start of the file, until its checksum matches.
   */
  void download(RemoteFile remote, Path partial) throws IOException {
    int failures = 0;
    long furthest = sizeOf(partial);
    for (int connection = 1; ; connection++) {
      String problem;
      try {
        transfer(remote, partial);
        if (matches(remote, partial)) {
          return;
        }
        Files.delete(partial);
        furthest = 0;
        problem = "its checksum is not that of the official file";
      } catch (Refusal e) {
        throw new IOException("Cannot download " + remote.address() + ": " + e.getMessage(), e);
      } catch (IOException e) {
        problem = String.valueOf(e.getMessage());
      }
      // A connection that brought the file further does not count against the attempts.
      failures += sizeOf(partial) > furthest ? 0 : 1;
      furthest = Math.max(furthest, sizeOf(partial));
      if (failures == ATTEMPTS || connection == MOST_CONNECTIONS) {
        throw new IOException(
            "Cannot download " + remote.address() + " in " + connection + " attempts: " + problem);
      }
      LOG.warn("Retrying {}: {}", remote.name(), problem);
      try {
        Thread.sleep(pause.toMillis() * failures);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new java.io.InterruptedIOException(
            "The download of " + remote.name() + " was interrupted");
      }
    }
  }

  static boolean matches(RemoteFile remote, Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return remote.checksums().contains(DigestUtils.md5Hex(in));
    }
  }

  private void transfer(RemoteFile remote, Path partial) throws IOException {
    long have = sizeOf(partial);
    URLConnection connection = connector.open(remote.address(), have);
    int status =
        connection instanceof HttpURLConnection http
            ? http.getResponseCode()
            : HttpURLConnection.HTTP_OK;
    if (status == RANGE_NOT_SATISFIABLE && have > 0) {
      return;
    } else if (status >= 500 || status == 408 || status == 429) {
      throw new IOException("the server answered " + status);
    } else if (status != HttpURLConnection.HTTP_OK && status != HttpURLConnection.HTTP_PARTIAL) {
      throw new Refusal("the server answered " + status);
    }
    long bytes = status == HttpURLConnection.HTTP_PARTIAL ? have : 0;
    long total =
        connection.getContentLengthLong() < 0 ? -1 : bytes + connection.getContentLengthLong();
    try (InputStream in = connection.getInputStream();
        OutputStream out =
            Files.newOutputStream(
                partial,
                StandardOpenOption.CREATE,
                bytes > 0 ? StandardOpenOption.APPEND : StandardOpenOption.TRUNCATE_EXISTING)) {
      byte[] buffer = new byte[1 << 16];
      for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
        bytes += count;
        if (Math.max(bytes, total) > MOST_BYTES) {
          throw new Refusal("it is far larger than the official file");
        }
        out.write(buffer, 0, count);
        listener.progress(remote.name(), bytes, total);
      }
    } catch (FileNotFoundException e) {
      throw new Refusal("there is no such file");
    }
    if (bytes < total) {
      throw new IOException("the connection ended after " + bytes + " of " + total + " bytes");
    }
  }

  private static long sizeOf(Path file) throws IOException {
    return Files.exists(file) ? Files.size(file) : 0;
  }
}
