package dev.solvent.datasets.internal.guesses;

import dev.solvent.datasets.internal.cells.NumberStyle;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** What the name of a column suggests. */
enum ColumnName {
  /** No name, as pandas and R leave their row numbers, or what they call those when read back. */
  UNNAMED("(?i)|unnamed: 0(?:\\.\\d+)*|\\.\\.\\.1"),
  ID(Words.ID + "|(?i:label)"),
  /** Names that mean an index in the first column, but may be measurements elsewhere. */
  INDEX(Words.ID + "|(?i:#|index|level_0|row|no\\.?|name|label)"),
  /** What the rows of a table are, before a header of numbers. */
  KIND_OF_ROW(Words.ID + "|(?i:name|user|item|sample|country|region|product|subject|node|vertex)"),
  /** What numbers the lines of a list. */
  LINE_ID("(?i)#|id|index|no\\.?|edge[ _]?(?:id)?"),
  CLASS("(?i)class|target|category|species|group|cluster|outcome"),
  SOURCE("(?i)(?:source|from|src|origin|follower|row|user|customer)" + Words.SUFFIX),
  TARGET(
      "(?i)(?:target|to|dst|dest|destination|followee|col|column|item|movie|product)"
          + Words.SUFFIX),
  /** What the vertices of a graph often are. */
  VERTEX(
      "(?i)(?:node|vertex|name|person|friend|character|author|actor|city|gene|protein|parent|child|start|end|"
          + "head|tail|left|right|sender|receiver|recipient|neighbou?r|source|target|from|to|user|id)(?:[ _]?[12ab]|[ _]?id)?"),
  WEIGHT("(?i)weights?"),
  VALUE("(?i)w|cost|val(?:ue)?|capacity|distance|length|strength|count|rating|score|sign"),
  TIME("(?i)(?:unix|date)?[ _]?(?:ts|time(?:[ _]?stamp)?)|date|year");

  private static final class Words {
    static final String ID = "(?i:(?:.*[ _.])?id)|\\w*[a-z]I[dD]";
    static final String SUFFIX = "(?:[ _-]?(?:node|vertex))?(?:[ _-]?(?:id|name|index))?";
  }

  /** Two names, on a line each, such as u and v, or node1 and node2. */
  private static final Pattern PAIR = Pattern.compile("(?i)(.*)[1aiux]\n\\1[2bjvy]");

  private final Pattern pattern;

  ColumnName(String regex) {
    pattern = Pattern.compile(regex);
  }

  static boolean arePair(String first, String second) {
    return NumberStyle.isText(first) && PAIR.matcher(first + "\n" + second).matches();
  }

  static boolean nameEnds(List<String> names) {
    return SOURCE.in(names) >= 0 && TARGET.in(names) >= 0;
  }

  static boolean nameAList(List<String> names) {
    return nameEnds(names) || WEIGHT.in(names) >= 0 || TIME.in(names) >= 0;
  }

  boolean fits(String name) {
    return pattern.matcher(name).matches();
  }

  /** The first column with such a name, or -1. */
  int in(List<String> names) {
    return IntStream.range(0, names.size()).filter(i -> fits(names.get(i))).findFirst().orElse(-1);
  }
}
