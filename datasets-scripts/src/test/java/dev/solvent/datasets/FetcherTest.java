package dev.solvent.datasets;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.solvent.datasets.internal.download.Connector;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Downloads from a loopback server that misbehaves on cue. */
class FetcherTest {
  enum Fault {
    NONE,
    STALL,
    TRUNCATE,
    CORRUPT,
    IGNORE_RANGE,
    BUSY,
    MISSING
  }

  @TempDir Path root;
  private final Deque<Fault> faults = new java.util.concurrent.ConcurrentLinkedDeque<>();
  private final List<Integer> starts = new CopyOnWriteArrayList<>();
  private final AtomicLong progress = new AtomicLong();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private HttpServer server;
  private byte[] archive;

  @BeforeEach
  void serve() throws IOException {
    archive = Samples.tarGz("../../outside/", Samples.cifar10());
    server = HttpServer.create(new InetSocketAddress(InetAddress.getByName("127.0.0.1"), 0), 0);
    server.createContext("/", this::answer);
    server.setExecutor(threads);
    server.start();
  }

  @AfterEach
  void stop() {
    server.stop(0);
    threads.shutdownNow();
  }

  private void answer(HttpExchange exchange) throws IOException {
    Fault fault = Objects.requireNonNullElse(faults.poll(), Fault.NONE);
    String range = exchange.getRequestHeaders().getFirst("Range");
    int start =
        range == null || fault == Fault.IGNORE_RANGE
            ? 0
            : Integer.parseInt(range.replaceAll("\\D", ""));
    starts.add(start);
    try (exchange) {
      if (fault == Fault.BUSY || fault == Fault.MISSING || start >= archive.length) {
        exchange.sendResponseHeaders(
            fault == Fault.BUSY ? 503 : fault == Fault.MISSING ? 404 : 416, -1);
        return;
      }
      byte[] body =
          Arrays.copyOfRange(
              fault == Fault.CORRUPT ? Samples.damaged(archive, archive.length - 9, 1) : archive,
              start,
              archive.length);
      exchange.sendResponseHeaders(start > 0 ? 206 : 200, body.length);
      exchange
          .getResponseBody()
          .write(body, 0, fault == Fault.STALL || fault == Fault.TRUNCATE ? 1000 : body.length);
      exchange.getResponseBody().flush();
      if (fault == Fault.STALL) {
        java.util.concurrent.locks.LockSupport.parkNanos(TimeUnit.SECONDS.toNanos(20));
      }
    }
  }

  private URI mirror() {
    return URI.create("http://127.0.0.1:" + server.getAddress().getPort() + "/mirror");
  }

  private Path folder() {
    return root.resolve("a/b/data");
  }

  /** The dataset's archive on the mirror, with the checksum of what the mirror serves. */
  private RemoteFile served(ImageDataset dataset) {
    RemoteFile official = RemoteFile.of(dataset, mirror()).get(0);
    return new RemoteFile(
        official.address(),
        official.name(),
        List.of(DigestUtils.md5Hex(archive)),
        official.contents());
  }

  private boolean fetch(Fault... planned) throws IOException {
    faults.addAll(List.of(planned));
    RemoteFile remote = served(ImageDataset.CIFAR10);
    return fetcher().fetch(List.of(remote), () -> ImageDataset.CIFAR10.load(folder()));
  }

  /** Only a planned stall may run out of patience, however busy the machine is. */
  private Fetcher fetcher() {
    Duration patience = Duration.ofSeconds(faults.contains(Fault.STALL) ? 3 : 60);
    return new Fetcher(
        folder(),
        new Downloader(
            (file, bytes, total) -> progress.set(bytes),
            new Connector(Map.of(), patience),
            Duration.ZERO));
  }

  @Test
  void itResumesThroughStallsAndBreaksUnpacksSafelyAndDoesNotFetchTwice() throws IOException {
    assertThat(fetch(Fault.STALL, Fault.BUSY, Fault.TRUNCATE)).isTrue();
    assertThat(fetch()).isFalse();
    assertThat(starts).containsExactly(0, 1000, 1000, 2000);
    assertThat(progress).hasValue(archive.length);
    try (Stream<Path> files = Files.walk(root)) {
      assertThat(files.filter(Files::isRegularFile))
          .hasSize(8)
          .allMatch(file -> file.getParent().equals(folder()));
    }
  }

  @Test
  void itStartsOverAfterCorruptionOrAnIgnoredRange() throws IOException {
    assertThat(fetch(Fault.CORRUPT, Fault.TRUNCATE, Fault.IGNORE_RANGE)).isTrue();
    assertThat(starts).containsExactly(0, 0, 0);
  }

  @Test
  void aLaterRunGoesOnFromAPartialFile() throws IOException {
    assertThatThrownBy(() -> fetch(Fault.TRUNCATE, Fault.MISSING))
        .hasMessageContainingAll("/mirror/cifar-10-binary.tar.gz", "404");
    assertThat(fetch()).isTrue();
    assertThat(starts).containsExactly(0, 1000, 1000);
  }

  @Test
  void aFileThatNeverMatchesItsChecksumIsNeverUsed() {
    assertThatThrownBy(() -> fetch(Collections.nCopies(5, Fault.CORRUPT).toArray(Fault[]::new)))
        .hasMessageContainingAll("5 attempts", "checksum");
    assertThat(folder().toFile().list()).containsExactly(".lock");
  }

  @Test
  void aDamagedFileIsReplacedButKept() throws IOException {
    fetch();
    Files.writeString(folder().resolve("test_batch.bin"), "mine");
    assertThat(fetch()).isTrue();
    assertThat(folder().resolve("test_batch.bin.old1")).hasContent("mine");
  }

  @Test
  void aZipIsUnpackedToo() throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
      for (String name : ImageDataset.EMNIST_DIGITS.idxFiles()) {
        zip.putNextEntry(new ZipEntry("gzip/" + name + ".gz"));
        zip.write(
            Samples.gzip(name.contains("images") ? Samples.idxImages(1) : Samples.idxLabels(4)));
      }
    }
    archive = bytes.toByteArray();
    RemoteFile remote = served(ImageDataset.EMNIST_DIGITS);
    fetcher().fetch(List.of(remote), () -> ImageDataset.EMNIST_DIGITS.load(folder()));
    assertThat(ImageDataset.EMNIST_DIGITS.load(folder()).test().label(0)).isEqualTo(4);
  }
}
