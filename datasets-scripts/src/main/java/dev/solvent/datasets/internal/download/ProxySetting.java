package dev.solvent.datasets.internal.download;

import java.io.IOException;
import java.net.Authenticator;
import java.net.HttpURLConnection;
import java.net.InetSocketAddress;
import java.net.PasswordAuthentication;
import java.net.Proxy;
import java.net.URI;
import java.net.URL;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The proxy that {@code http_proxy}, {@code https_proxy} or {@code all_proxy} names. */
record ProxySetting(
    String variable, Proxy.Type type, String host, int port, @Nullable String login) {
  // Looser than a URI: people leave out the scheme, and write passwords as they are.
  private static final Pattern FORM =
      Pattern.compile(
          "(?i)(?:(http|socks5?h?)://)?(?:((?!\\w+://).*)@)?([\\w.-]+|\\[[\\da-f:.]+])(?::(\\d{1,5}))?/?");
  private static final Pattern IPV4 = Pattern.compile("\\d{1,3}(\\.\\d{1,3}){3}");
  private static final int LAST_PORT = 65_535;

  /** Returns none if the address is exempt, or if Java's own properties name a proxy for it. */
  static Optional<ProxySetting> of(URI address, Map<String, String> environment)
      throws IOException {
    URL url = address.toURL();
    String scheme = url.getProtocol();
    Optional<String> variable = firstSet(environment, scheme + "_proxy", "all_proxy");
    String exempt = firstSet(environment, "no_proxy").map(environment::get).orElse("");
    if (variable.isEmpty()
        || System.getProperty(scheme + ".proxyHost") != null
        || Arrays.stream(exempt.split("[,\\s]+")).anyMatch(entry -> covers(entry, url))) {
      return Optional.empty();
    }
    return Optional.of(parse(variable.get(), environment.getOrDefault(variable.get(), "")));
  }

  private static Optional<String> firstSet(Map<String, String> environment, String... names) {
    return Stream.of(names)
        .flatMap(name -> Stream.of(name, name.toUpperCase(Locale.ROOT)))
        .filter(name -> !environment.getOrDefault(name, "").isBlank())
        .findFirst();
  }

  private static ProxySetting parse(String variable, String value) throws Refusal {
    Matcher parts = FORM.matcher(value.strip());
    if (!parts.matches()
        || (parts.group(4) != null && Integer.parseInt(parts.group(4)) > LAST_PORT)) {
      // The value may hold a password, so it is not repeated.
      throw new Refusal(variable + " is not of the form http://HOST:PORT or socks5://HOST:PORT");
    }
    boolean socks = parts.group(1) != null && !parts.group(1).equalsIgnoreCase("http");
    return new ProxySetting(
        variable,
        socks ? Proxy.Type.SOCKS : Proxy.Type.HTTP,
        parts.group(3),
        parts.group(4) != null ? Integer.parseInt(parts.group(4)) : socks ? 1080 : 80,
        parts.group(2));
  }

  /** An entry is *, a domain with all below it, a host, either with a port, or an IPv4 block. */
  private static boolean covers(String entry, URL url) {
    String host = url.getHost().toLowerCase(Locale.ROOT);
    String name = entry.toLowerCase(Locale.ROOT).replaceFirst("^\\*?\\.", "");
    String[] block = name.split("/", 2);
    if (block.length == 2) {
      return IPV4.matcher(host).matches()
          && IPV4.matcher(block[0]).matches()
          && block[1].matches("[12]?\\d|3[012]")
          && (bits(host) ^ bits(block[0])) >> (32 - Integer.parseInt(block[1])) == 0;
    }
    int port = url.getPort() < 0 ? url.getDefaultPort() : url.getPort();
    return name.equals("*")
        || host.equals("[" + name + "]")
        || Stream.of(host, host + ":" + port)
            .anyMatch(whole -> whole.equals(name) || whole.endsWith("." + name));
  }

  private static long bits(String ipv4) {
    return Arrays.stream(ipv4.split("\\."))
        .mapToLong(Long::parseLong)
        .reduce(0, (high, low) -> high << 8 | low);
  }

  boolean hasPassword() {
    return login != null;
  }

  HttpURLConnection open(URI address) throws IOException {
    Proxy proxy = new Proxy(type, InetSocketAddress.createUnresolved(host, port));
    HttpURLConnection connection = (HttpURLConnection) address.toURL().openConnection(proxy);
    if (login != null) {
      connection.setAuthenticator(new Login(login));
    }
    return connection;
  }

  @Override
  public String toString() {
    return "the proxy " + host + ":" + port + " of " + variable;
  }

  /** Answers the proxy and no other server, and once, since a wrong password stays wrong. */
  private static final class Login extends Authenticator {
    private @Nullable PasswordAuthentication answer;

    Login(String login) {
      String[] parts = login.split(":", 2);
      answer =
          new PasswordAuthentication(
              decode(parts[0]), (parts.length == 2 ? decode(parts[1]) : "").toCharArray());
    }

    @Override
    protected @Nullable PasswordAuthentication getPasswordAuthentication() {
      if (getRequestorType() != RequestorType.PROXY) {
        return null;
      }
      PasswordAuthentication first = answer;
      answer = null;
      return first;
    }

    private static String decode(String text) {
      String escaped = text.replace("+", "%2B").replaceAll("%(?!\\p{XDigit}{2})", "%25");
      return URLDecoder.decode(escaped, StandardCharsets.UTF_8);
    }
  }
}
