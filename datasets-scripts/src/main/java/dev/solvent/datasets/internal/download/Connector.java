package dev.solvent.datasets.internal.download;

import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLConnection;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/**
 * Opens an address, through the proxy that the environment names and along any redirects. Java's
 * own connection follows neither 308 nor a change from http to https.
 */
public record Connector(Map<String, String> environment, Duration patience) {
  private static final Set<Integer> REDIRECTS = Set.of(301, 302, 303, 307, 308);
  private static final int MOST_REDIRECTS = 20;
  private static final String UNTRUSTED_SCHEMES = "jdk.http.auth.tunneling.disabledSchemes";
  private static final String AGENT =
      "Solvent/"
          + Objects.toString(Connector.class.getPackage().getImplementationVersion(), "unpackaged");

  /**
   * Lets Java give a proxy its password for an https address, as curl does. That holds for the
   * whole JVM, so only a program may ask for it, before its first connection.
   */
  public static void allowProxyPasswordsForHttps() {
    System.getProperties().putIfAbsent(UNTRUSTED_SCHEMES, "");
  }

  /** Asks for the bytes from an offset on, and returns the first answer that is no redirect. */
  public URLConnection open(URI address, long offset) throws IOException {
    if ("file".equals(address.getScheme())) {
      return address.toURL().openConnection();
    }
    URI current = address;
    for (int redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      HttpURLConnection connection = ask(current, offset);
      if (!REDIRECTS.contains(connection.getResponseCode())) {
        return connection;
      }
      current = follow(current, Objects.toString(connection.getHeaderField("Location"), ""));
      connection.disconnect();
    }
    throw new Refusal("the server redirects more than " + MOST_REDIRECTS + " times");
  }

  private HttpURLConnection ask(URI address, long offset) throws IOException {
    Optional<ProxySetting> proxy = ProxySetting.of(address, environment);
    HttpURLConnection connection =
        proxy.isPresent()
            ? proxy.get().open(address)
            : (HttpURLConnection) address.toURL().openConnection();
    connection.setInstanceFollowRedirects(false);
    connection.setConnectTimeout((int) patience.toMillis());
    connection.setReadTimeout((int) patience.toMillis());
    connection.setRequestProperty("User-Agent", AGENT);
    connection.setRequestProperty("Accept", "*/*");
    if (offset > 0) {
      connection.setRequestProperty("Range", "bytes=" + offset + "-");
    }
    int status;
    try {
      status = connection.getResponseCode();
    } catch (IOException e) {
      String problem = e instanceof UnknownHostException ? "the host is unknown" : e.getMessage();
      // Java reports what a proxy answers to a request for a tunnel only in these words.
      if (String.valueOf(problem).matches("Unable to tunnel.* 407\\b.*")) {
        throw wantsPassword(address, proxy);
      }
      throw new IOException(problem + proxy.map(used -> ", by way of " + used).orElse(""), e);
    }
    if (status == HttpURLConnection.HTTP_PROXY_AUTH) {
      throw wantsPassword(address, proxy);
    }
    return connection;
  }

  private static Refusal wantsPassword(URI address, Optional<ProxySetting> proxy) {
    String advice;
    if (proxy.isEmpty() || !proxy.get().hasPassword()) {
      advice = "wants a password; give it as in https_proxy=http://USER:PASSWORD@HOST:PORT";
    } else if (isHttps(address) && !"".equals(System.getProperty(UNTRUSTED_SCHEMES))) {
      advice =
          "wants its password, which Java sends for https only with -D" + UNTRUSTED_SCHEMES + "=";
    } else {
      advice = "does not accept the password";
    }
    return new Refusal(proxy.map(ProxySetting::toString).orElse("the proxy") + " " + advice);
  }

  private static URI follow(URI from, String location) throws Refusal {
    URI to;
    try {
      to = from.resolve(new URI(location.strip().replace(" ", "%20")));
    } catch (URISyntaxException e) {
      throw new Refusal("the server redirects to '" + location + "', which is no address");
    }
    if (location.isBlank()) {
      throw new Refusal("the server redirects without saying where");
    }
    if (!isHttps(to) && (isHttps(from) || !"http".equalsIgnoreCase(to.getScheme()))) {
      throw new Refusal(
          "the server redirects to %s, which is not %s"
              .formatted(to, isHttps(from) ? "https" : "http or https"));
    }
    return to;
  }

  private static boolean isHttps(URI address) {
    return "https".equalsIgnoreCase(address.getScheme());
  }
}
