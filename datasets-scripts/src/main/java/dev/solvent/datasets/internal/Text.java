package dev.solvent.datasets.internal;

import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.text.Normalizer;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Decodes text as editors and spreadsheets save it. */
public final class Text {
  private Text() {}

  /** Reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252. */
  public static String decode(byte[] bytes) {
    String text;
    if ((bytes.length >= 4 && bytes[1] == 0 && bytes[2] == 0)
        || startsWith(bytes, 0xff, 0xfe, 0, 0)
        || startsWith(bytes, 0, 0, 0xfe, 0xff)) {
      text = new String(bytes, Charset.forName(bytes[0] == 0 ? "UTF-32BE" : "UTF-32LE"));
    } else if (startsWith(bytes, 0xfe, 0xff) || (bytes.length >= 2 && bytes[0] == 0)) {
      text = new String(bytes, StandardCharsets.UTF_16BE);
    } else if (startsWith(bytes, 0xff, 0xfe) || (bytes.length >= 2 && bytes[1] == 0)) {
      text = new String(bytes, StandardCharsets.UTF_16LE);
    } else {
      text = new String(bytes, StandardCharsets.UTF_8);
      if (text.indexOf('\ufffd') >= 0
          && !Arrays.equals(text.getBytes(StandardCharsets.UTF_8), bytes)) {
        text = new String(bytes, Charset.forName("windows-1252"));
      }
    }
    // Files that were joined or saved twice carry further marks, and DOS ends a file with Ctrl-Z.
    return text.replace("\ufeff", "").replace("\u001a", "");
  }

  /** As {@link #decode}, with line ends of any kind made newlines, and accents composed. */
  public static String normalized(byte[] bytes) {
    String text = decode(bytes);
    // An accent may be saved apart from its letter, and must still name the same vertex.
    String composed =
        text.length() == bytes.length ? text : Normalizer.normalize(text, Normalizer.Form.NFC);
    return composed.indexOf('\r') < 0
        ? composed
        : composed.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', '\n');
  }

  private static boolean startsWith(byte[] bytes, int... prefix) {
    return bytes.length >= prefix.length
        && IntStream.range(0, prefix.length).allMatch(i -> (bytes[i] & 0xff) == prefix[i]);
  }
}
