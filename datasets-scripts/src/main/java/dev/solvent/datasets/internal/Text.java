package dev.solvent.datasets.internal;

import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.text.Normalizer;

/** Decodes text as editors and spreadsheets save it. */
public final class Text {
  private Text() {}

  /** Reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252. */
  public static String decode(byte[] bytes) {
    byte[] narrow = narrowed(bytes);
    return decode(narrow, narrow.length);
  }

  private static String decode(byte[] narrow, int length) {
    String text = new String(narrow, 0, length, StandardCharsets.UTF_8);
    if (text.indexOf('\ufffd') >= 0
        && !ByteBuffer.wrap(narrow, 0, length).equals(StandardCharsets.UTF_8.encode(text))) {
      text = new String(narrow, 0, length, Charset.forName("windows-1252"));
    }
    // Files that were joined or saved twice carry further marks, and DOS ends a file with Ctrl-Z.
    return text.replace("\ufeff", "").replace("\u001a", "");
  }

  /**
   * As {@link #decode(byte[])}, with line ends of any kind made newlines, and accents composed. It
   * overwrites the bytes, which spares a large file a copy.
   */
  public static String normalized(byte[] bytes) {
    byte[] narrow = narrowed(bytes);
    int length = 0;
    for (int at = 0; at < narrow.length; at++) {
      // A CRLF that was converted twice has two returns.
      if (narrow[at] != '\r') {
        narrow[length++] = narrow[at];
      } else if (!holds(narrow, at + 1, '\n') && !holds(narrow, at + 1, '\r', '\n')) {
        narrow[length++] = '\n';
      }
    }
    String text = decode(narrow, length);
    // An accent may be saved apart from its letter, and must still name the same vertex.
    return text.length() == length ? text : Normalizer.normalize(text, Normalizer.Form.NFC);
  }

  /** UTF-16 and UTF-32 as UTF-8, and anything else as it is. */
  private static byte[] narrowed(byte[] bytes) {
    Charset wide;
    if (holds(bytes, 1, 0, 0)
        || holds(bytes, 0, 0xff, 0xfe, 0, 0)
        || holds(bytes, 0, 0, 0, 0xfe, 0xff)) {
      wide = Charset.forName(bytes[0] == 0 ? "UTF-32BE" : "UTF-32LE");
    } else if (holds(bytes, 0, 0xfe, 0xff) || holds(bytes, 0, 0)) {
      wide = StandardCharsets.UTF_16BE;
    } else if (holds(bytes, 0, 0xff, 0xfe) || holds(bytes, 1, 0)) {
      wide = StandardCharsets.UTF_16LE;
    } else {
      return bytes;
    }
    return new String(bytes, wide).getBytes(StandardCharsets.UTF_8);
  }

  private static boolean holds(byte[] bytes, int at, int... expected) {
    boolean same = bytes.length >= at + expected.length;
    for (int i = 0; same && i < expected.length; i++) {
      same = (bytes[at + i] & 0xff) == expected[i];
    }
    return same;
  }
}
