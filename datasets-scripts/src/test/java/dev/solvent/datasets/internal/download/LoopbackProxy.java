package dev.solvent.datasets.internal.download;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** An HTTP proxy that passes requests and tunnels on to a port of this machine. */
final class LoopbackProxy implements AutoCloseable {
  static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  final List<String> requests = new CopyOnWriteArrayList<>();
  private final ServerSocket socket = new ServerSocket(0, 0, LOOPBACK);
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final String required;

  /** Takes USER:PASSWORD, or nothing to let everyone through. */
  LoopbackProxy(String login) throws IOException {
    required = Base64.getEncoder().encodeToString(login.getBytes(ISO_8859_1));
    threads.submit(
        () -> {
          while (true) {
            Socket client = socket.accept();
            threads.submit(() -> serve(client));
          }
        });
  }

  String address() {
    return "127.0.0.1:" + socket.getLocalPort();
  }

  private long serve(Socket client) throws IOException {
    try (client) {
      String head = head(client.getInputStream());
      if (!head.contains(required)) {
        send(client, "HTTP/1.1 407 Who\r\nProxy-Authenticate: Basic realm=\"r\"\r\n");
        send(client, "Content-Length: 0\r\nConnection: close\r\n\r\n");
        return 0;
      }
      String[] words = head.split(" ", 3);
      requests.add(words[0] + " " + words[1]);
      boolean tunnel = words[0].equals("CONNECT");
      try (Socket server =
          new Socket(LOOPBACK, URI.create((tunnel ? "//" : "") + words[1]).getPort())) {
        send(tunnel ? client : server, tunnel ? "HTTP/1.1 200 OK\r\n\r\n" : head);
        threads.submit(() -> client.getInputStream().transferTo(server.getOutputStream()));
        return server.getInputStream().transferTo(client.getOutputStream());
      }
    }
  }

  private static String head(InputStream in) throws IOException {
    StringBuilder head = new StringBuilder();
    for (int next = 0; next >= 0 && head.indexOf("\r\n\r\n") < 0; head.append((char) next)) {
      next = in.read();
    }
    return head.toString();
  }

  private static void send(Socket to, String text) throws IOException {
    to.getOutputStream().write(text.getBytes(ISO_8859_1));
  }

  @Override
  public void close() throws IOException {
    socket.close();
    threads.shutdownNow();
  }
}
