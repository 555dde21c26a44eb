package dev.solvent.datasets.internal.download;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import dev.solvent.testing.Jvm;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.security.KeyStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Redirects and proxies, between servers on loopback. */
class ConnectorTest {
  private static final String SECRET = "for-this-test";
  private static final SSLSocketFactory USUAL = HttpsURLConnection.getDefaultSSLSocketFactory();
  private static final List<HttpServer> SERVERS = new ArrayList<>();
  private static Path keys;
  private static String http;
  private static String https;

  @BeforeAll
  static void serve(@TempDir Path folder) throws Exception {
    keys = folder.resolve("keys.p12");
    SSLContext tls = selfSigned();
    HttpsURLConnection.setDefaultSSLSocketFactory(tls.getSocketFactory());
    InetSocketAddress anyPort = new InetSocketAddress(LoopbackProxy.LOOPBACK, 0);
    HttpsServer secure = HttpsServer.create(anyPort, 0);
    secure.setHttpsConfigurator(new HttpsConfigurator(tls));
    https = "https://" + start(secure);
    http = "http://" + start(HttpServer.create(anyPort, 0));
  }

  @AfterAll
  static void stop() {
    SERVERS.forEach(server -> server.stop(0));
    HttpsURLConnection.setDefaultSSLSocketFactory(USUAL);
  }

  private static SSLContext selfSigned() throws Exception {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "keytool").toString());
    command.addAll(List.of("-genkeypair -keyalg EC -dname CN=a -ext san=ip:127.0.0.1".split(" ")));
    command.addAll(List.of("-keystore", keys.toString(), "-storepass", SECRET));
    assertThat(new ProcessBuilder(command).start().waitFor()).isZero();
    KeyStore store = KeyStore.getInstance(keys.toFile(), SECRET.toCharArray());
    KeyManagerFactory own = KeyManagerFactory.getInstance("PKIX");
    own.init(store, SECRET.toCharArray());
    TrustManagerFactory trusted = TrustManagerFactory.getInstance("PKIX");
    trusted.init(store);
    SSLContext tls = SSLContext.getInstance("TLS");
    tls.init(own.getKeyManagers(), trusted.getTrustManagers(), null);
    return tls;
  }

  private static String start(HttpServer server) {
    server.createContext("/", ConnectorTest::answer);
    server.start();
    SERVERS.add(server);
    return "127.0.0.1:" + server.getAddress().getPort();
  }

  /** /STATUS?PLACE redirects, /loop does so for ever, and /file tells what it was asked. */
  private static void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      String name = exchange.getRequestURI().getPath().substring(1);
      exchange.getResponseHeaders().add("Connection", "close");
      if (name.equals("file")) {
        var asked = exchange.getRequestHeaders();
        byte[] body =
            (asked.getFirst("User-Agent") + " " + asked.getFirst("Range")).getBytes(UTF_8);
        exchange.sendResponseHeaders(200, body.length);
        exchange.getResponseBody().write(body);
        return;
      }
      String place = name.equals("loop") ? name : exchange.getRequestURI().getQuery();
      if (place != null) {
        exchange.getResponseHeaders().add("Location", place);
      }
      exchange.sendResponseHeaders(name.equals("loop") ? 302 : Integer.parseInt(name), -1);
    }
  }

  private static String get(String address, Map<String, String> environment) throws IOException {
    Connector connector = new Connector(environment, Duration.ofMinutes(1));
    try (InputStream in = connector.open(URI.create(address), 7).getInputStream()) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  private static void assertArrives(String answer) {
    assertThat(answer).matches("Solvent/\\S+ bytes=7-");
  }

  @ParameterizedTest
  @ValueSource(ints = {301, 302, 303, 307, 308})
  void aRedirectIsFollowedWithTheRangeAndTheAgent(int status) throws IOException {
    assertArrives(get(http + "/" + status + "?file", Map.of()));
    assertArrives(get(http + "/" + status + "?" + https + "/308?/file", Map.of()));
  }

  @Test
  void aRedirectThatLeadsNowhereOrOutOfHttpsIsRefused() {
    Map.of(
            http + "/loop", "more than 20 times",
            http + "/307", "without saying where",
            http + "/307?%5B", "no address",
            http + "/302?" + keys.toUri(), "not http or https",
            https + "/302?" + http + "/file", "not https")
        .forEach(
            (address, reason) ->
                assertThatThrownBy(() -> get(address, Map.of()))
                    .isInstanceOf(Refusal.class)
                    .hasMessageContaining(reason));
  }

  @Test
  void eachHopTakesTheProxyOfItsScheme() throws IOException {
    try (LoopbackProxy plain = new LoopbackProxy("");
        LoopbackProxy secure = new LoopbackProxy("")) {
      String start = http + "/308?" + https + "/file";
      assertArrives(
          get(
              start,
              Map.of("http_proxy", plain.address(), "HTTPS_PROXY", "http://" + secure.address())));
      assertThat(plain.requests).containsExactly("GET " + start);
      assertThat(secure.requests).containsExactly("CONNECT " + URI.create(https).getAuthority());

      assertArrives(get(start, Map.of("all_proxy", plain.address(), "no_proxy", "127.0.0.1")));
      assertThat(plain.requests).hasSize(1);
    }
  }

  @Test
  void aProxyGetsItsPasswordWhichNoMessageRepeats() throws IOException {
    try (LoopbackProxy proxy = new LoopbackProxy("me:p@ss+1")) {
      String file = http + "/file";
      assertArrives(get(file, Map.of("http_proxy", "http://me:p%40ss+1@" + proxy.address())));
      assertThatThrownBy(() -> get(file, Map.of("http_proxy", "me:wrong@" + proxy.address())))
          .hasMessage(
              "the proxy " + proxy.address() + " of http_proxy does not accept the password");
      assertThatThrownBy(() -> get(https + "/file", Map.of("https_proxy", proxy.address())))
          .isInstanceOf(Refusal.class)
          .hasMessageContaining("USER:PASSWORD");
      assertThatThrownBy(() -> get(file, Map.of("http_proxy", "ftp://me:wrong@" + proxy.address())))
          .hasMessage("http_proxy is not of the form http://HOST:PORT or socks5://HOST:PORT");
    }
  }

  static final class Program {
    public static void main(String[] args) throws IOException {
      Connector.allowProxyPasswordsForHttps();
      System.out.println(get(args[0], Map.of("https_proxy", args[1])));
    }
  }

  @Test
  void aProgramMayGiveThePasswordForATunnelToo() throws Exception {
    try (LoopbackProxy proxy = new LoopbackProxy("me:secret")) {
      Jvm jvm =
          new Jvm()
              .option("-Djavax.net.ssl.trustStore=" + keys)
              .option("-Djavax.net.ssl.trustStorePassword=" + SECRET);
      assertArrives(
          jvm.run(Program.class, https + "/file", "me:secret@" + proxy.address()).lines().get(0));
    }
  }

  /** These addresses are only compared, and never opened. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "http://a.invalid | * | true",
        "http://data.a.invalid | x.invalid, .A.invalid | true",
        "http://a.invalid | *.a.invalid | true",
        "http://data.invalid | a.invalid | false",
        "https://a.invalid | a.invalid:443 | true",
        "http://a.invalid | a.invalid:443 | false",
        "http://127.3.2.1 | 127.2.0.0/15 | true",
        "http://127.4.2.1 | 127.2.0.0/15, , a/b | false",
        "http://[::1]:8080 | ::1 | true"
      })
  void noProxyExemptsWhatItLists(String address, String list, boolean exempt) throws IOException {
    Map<String, String> environment = Map.of("ALL_PROXY", "socks5h://p.invalid", "NO_PROXY", list);
    assertThat(
            ProxySetting.of(URI.create(address), environment).map(String::valueOf).orElse("none"))
        .isEqualTo(exempt ? "none" : "the proxy p.invalid:1080 of ALL_PROXY");
  }
}
