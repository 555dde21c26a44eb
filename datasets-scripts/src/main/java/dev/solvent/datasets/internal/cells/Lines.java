package dev.solvent.datasets.internal.cells;

import static dev.solvent.datasets.internal.reading.Reading.quote;

import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The lines of a format whose words are separated by blanks, without its comments. */
public final class Lines {
  private final Reading reading;
  private final int length;
  private final Splitter splitter;

  /** Starts at the first line. Those that begin with # or % are comments. */
  public Lines(Reading reading, String text) {
    this.reading = reading;
    length = text.length();
    splitter = new Splitter(text, Splitter.BLANKS, 1);
  }

  /** Returns the words of the next line, which may be blank, or null at the end. */
  public @Nullable List<String> nextEvenIfBlank() {
    while (splitter.hasNext()) {
      reading.advance(splitter.position(), length);
      boolean comment = splitter.isAtMark();
      String line = splitter.nextLine();
      if (!comment) {
        return words(line);
      }
    }
    return null;
  }

  /** Returns the words of the next line that has any, or none at the end. */
  public List<String> next() {
    List<String> words = nextEvenIfBlank();
    while (words != null && words.isEmpty()) {
      words = nextEvenIfBlank();
    }
    return words == null ? List.of() : words;
  }

  /** Returns the number of the line that was last read. */
  public int line() {
    return splitter.line() - 1;
  }

  /** Returns a fault of that line. */
  public IOException failure(String problem) {
    return reading.failure(line(), problem);
  }

  /** Parses a count or an index on that line. */
  public int whole(String token, String what, int least, int most) throws IOException {
    return reading.whole(line(), token, what, least, most);
  }

  /** Parses a number on that line. */
  public double number(String token) throws IOException {
    if (token.indexOf(',') >= 0) {
      throw failure(quote(token) + " has a comma, and numbers in this format have a decimal point");
    }
    return NumberStyle.POINT.parse(reading, line(), token, "");
  }

  /** Returns the words of a line. */
  public static List<String> words(String line) {
    List<String> words = new ArrayList<>(4);
    for (int start = 0, at = 0; at <= line.length(); at++) {
      if (at == line.length() || line.charAt(at) <= ' ' || line.charAt(at) == '\u00a0') {
        if (at > start) {
          words.add(line.substring(start, at));
        }
        start = at + 1;
      }
    }
    return words;
  }
}
