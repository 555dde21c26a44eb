package dev.solvent.datasets.matrices;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A guess is right, is a warning that names a flag, and gives way to that flag. */
class GuessesTest {
  private static final ReadOptions OPEN = ReadOptions.defaults();
  private static final double N = Double.NaN;

  @TempDir Path folder;

  private Path file(String text) throws IOException {
    return Files.writeString(
        Files.createTempFile(folder, "matrix", ".txt"), text.replace('/', '\n'));
  }

  private Matrix read(String need, String text, ReadOptions options) throws IOException {
    return switch (need) {
      case "graph" -> Matrix.readLaplacian(file(text), options);
      case "gaps" -> Matrix.readWithGaps(file(text), options);
      default -> Matrix.read(file(text), options);
    };
  }

  private static ReadOptions options(String flag) {
    String value = flag.substring(flag.indexOf(' ') + 1);
    return switch (flag.substring(0, flag.indexOf(' '))) {
      case "--header" -> OPEN.withHeader(value.equals("yes"));
      case "--drop" -> OPEN.withDrop(value);
      case "--keep" -> OPEN.withKeep(value);
      default -> OPEN.withFormat(value);
    };
  }

  /** The shape, and the sum of the sizes of the entries. */
  private static String digest(Matrix matrix) {
    return String.format(
        Locale.ROOT,
        "%dx%d %.1f",
        matrix.rows(),
        matrix.columns(),
        Arrays.stream(matrix.values()).map(Math::abs).sum());
  }

  // A Laplacian's sizes add up to four times its graph's weights.
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      table|0,1,2/0.5,1.5,2.5|1x3 4.5|--header no|2x3 7.5
      table|leaf,400,450/a,0.1,0.2|1x2 0.3|--header no|2x2 850.3
      table|rent,1850,1900,1950/food,400,420,410|1x3 1230.0|--header no|2x3 6930.0
      table|1,2,3/0.5,1.5,2.5|2x3 10.5|--header yes|1x3 4.5
      table|1,0.5,1/2,0.5,1/3,0.5,2/4,0.5,1|4x3 17.0|--drop 1|4x2 7.0
      table|x,y,class/0.5,1,4/0.5,1,2/0.5,3,2/0.5,1,4|4x3 20.0|--drop 3|4x2 8.0
      table|id,a,b/7,1,2/9,3,4|2x2 10.0|--keep 1|2x3 26.0
      graph|4 3/10 20/20 30/30 40|4x4 12.0|--header no|6x6 16.0
      graph|3 2/1 2/1 3|3x3 8.0|--header no|3x3 12.0
      graph|character,friend/Ann,Bob/Bob,Cy|3x3 8.0|--header no|5x5 12.0
      graph|Dan,Eve/Ann,Bob/Bob,Cy|5x5 12.0|--header yes|3x3 8.0
      graph|0,1,2/5,6,1/6,7,1|3x3 8.0|--header no|5x5 16.0
      graph|1,1,0/1,1,1/0,1,1|3x3 8.0|--format edges|2x2 4.0
      graph|1 2 3/2 3 1/3 1 2|3x3 24.0|--format adjacency|3x3 24.0
      graph|1 2 1000000000/2 3 1000000000|3x3 8.0|--keep 3|3x3 8000000000.0
      graph|from,to,age/1,2,30/2,3,40|3x3 280.0|--drop 3|3x3 8.0
      graph|4 4/2 4/1 3/2 4/1 3|4x4 16.0|--format edges|4x4 16.0
      gaps|1,10,4/1,20,3/2,10,5/3,20,1|3x2 13.0|--format table|4x3 80.0
      gaps|1,10,4/2,20,3/4,30,5|3x3 79.0|--format triplets|3x3 12.0
      """)
  void aGuessNamesTheFlagThatSettlesIt(
      String need, String text, String guessed, String flag, String settled) throws IOException {
    Matrix guess = read(need, text, OPEN);
    assertThat(digest(guess)).isEqualTo(guessed);
    assertThat(guess.warnings()).anyMatch(warning -> warning.contains(flag));
    Matrix stated = read(need, text, options(flag));
    assertThat(digest(stated)).isEqualTo(settled);
    assertThat(stated.warnings()).noneMatch(warning -> warning.contains(flag));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      table|a,b/0.5,1/0.7,2.5/0.1,3
      table|,0,1/0,0.5,1/1,0.7,2.5/2,0.1,3
      table|0,1,2/1,0,1/2,1,0
      graph|0,1/0,2/1,2/2,3
      graph|source,target,weight/a,b,2/b,c,3
      graph|# Nodes: 2 Edges: 3/0 1 1/1 0 1/1 1 0
      gaps|userId,movieId,rating,timestamp/1,10,4,964982703/1,20,3,964982703
      """)
  void aPlainFileGivesNoWarning(String need, String text) throws IOException {
    assertThat(read(need, text, OPEN).warnings()).isEmpty();
  }

  @Test
  void columnsGoByNameOrNumberAndEachThatIsSetAsideIsNamed() throws IOException {
    String text = "Title/,x,first,last,y,z,note/0,1,Ann,Lee,2,3,odd/1,4,Bob,Ray,5,6,";
    Matrix chosen = read("table", text, OPEN.withDrop("Y").withLabels("first", "4"));
    assertThat(chosen.toDense()).containsExactly(1, 3, 4, 6);
    assertThat(chosen.rowLabels()).containsExactly("Ann Lee", "Bob Ray");
    assertThat(chosen.columnLabels()).containsExactly("x", "z");
    assertThat(String.join("\n", chosen.notes()))
        .contains("column 1 is an index", "column 5 ('y') is dropped", "column 7 ('note')");
    assertThat(read("table", "# t x/0.5 1/0.7 2", OPEN.withDrop("t")).toDense())
        .containsExactly(1, 2);
    assertThat(read("table", "a,1/Total,2", OPEN.withLabels("1")).rows()).isEqualTo(2);
    assertThatThrownBy(() -> read("table", text, OPEN.withDrop("w")))
        .hasMessageContainingAll("--drop", "'w'", "'first'", "1 to 7");
    assertThatThrownBy(() -> read("table", "1,2/3,4", OPEN.withDrop("1", "2")))
        .hasMessageContaining("leave no column");
    assertThatThrownBy(() -> OPEN.withFormat("parquet"))
        .hasMessageContainingAll("parquet", "triplets");
  }

  @Test
  void theUserOverrulesTheFileAndTheFileAGuess() throws IOException {
    String bipartite = "% bip posweighted/1 1 2/1 2 2/2 1 2";
    assertThat(digest(read("graph", bipartite, OPEN))).isEqualTo("4x4 24.0");
    assertThat(digest(read("graph", bipartite, OPEN.withDrop("weight")))).isEqualTo("4x4 12.0");
    assertThat(digest(read("graph", bipartite, OPEN.withFormat("edges")))).isEqualTo("2x2 8.0");
    assertThat(read("gaps", bipartite, OPEN).toDense()).containsExactly(2, 2, 2, N);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        ",a,b,c/a,1,,/b,.5,1,/c,.3,.2,1",
        ",a,b,c/a,1,.5,.3/b,NA,1,.2/c,NA,NA,1",
        ",0,1,2/0,1/1,.5,1/2,.3,.2,1",
        "1/.5 1/.3 .2 1",
        "1 .5 .3/1 .2/1",
        "Correlations/a 1/b .5 1/c .3 .2 1",
        "a b c/a 1 .5 .3/b 1 .2/c 1",
        ",a,b,c/a,-,,/b,.5,-,/c,.3,.2,-",
        ",a,b/b,.5,/c,.3,.2"
      })
  void aTriangleIsMirrored(String text) throws IOException {
    Matrix matrix = read("table", text, OPEN);
    assertThat(matrix.toDense()).containsExactly(1, .5, .3, .5, 1, .2, .3, .2, 1);
    assertThat(matrix.rowLabels()).isIn(List.of(), List.of("a", "b", "c"), List.of("0", "1", "2"));
  }

  @Test
  void aTriangleOverZerosIsMirroredOnlyWhenAsked() throws IOException {
    assertThatThrownBy(() -> read("table", "2,0/1,2", OPEN).symmetric())
        .hasMessageContaining("--format triangle");
    assertThat(read("table", "2,0/1,2", OPEN.withFormat("triangle")).toDense())
        .containsExactly(2, 1, 1, 2);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "userId,movieId,rating/1,10,4/1,20,3.5/2,10,5/3,20,1",
        "rating,row,col/4,0,0/3.5,0,1/5,1,0/1,2,1/4,0,0",
        ",who,what,stars/0,ann,up,4/1,ann,it,3.5/2,bob,up,5/3,cy,it,1",
        "3\t20\t1\t881250949/1\t10\t4\t881250949/1\t20\t3.5\t881250949/2\t10\t5\t881250949",
        "1::10::4::978300760/1::20::3.5::978300760/2::10::5::978300760/3::20::1::978300760",
        "movieId,userId,rating/10,1,4/20,1,3.5/10,2,5/20,3,1",
        "3 2 4/1 1 4/1 2 3.5/2 1 5/3 2 1"
      })
  void aListOfKnownCellsStaysSparse(String text) throws IOException {
    Matrix ratings = read("gaps", text, OPEN);
    assertThat(ratings.toDense()).containsExactly(4, 3.5, 5, N, N, 1);
    assertThat(ratings.values()).hasSize(4);
    assertThat(ratings.isSparse()).isTrue();
  }

  @Test
  void aKnownCellHasOneValueAndOtherListsGivePositions() throws IOException {
    assertThatThrownBy(() -> read("gaps", "user,item,rating/1,1,4/2,1,3/1,1,5", OPEN))
        .hasMessageContainingAll("line 4", "on line 2");
    assertThat(read("table", "1 1 4/3 2 1/3 2 1", OPEN.withFormat("triplets")).toDense())
        .containsExactly(4, 0, 0, 0, 0, 2);
  }

  @Test
  void rowsBeyondThoseThatTheGuessesSeeAreReadAndChecked() throws IOException {
    String many = "3\t4\t/".repeat(5000);
    List<Double> progress = new ArrayList<>();
    Matrix late = read("gaps", many + "1,5\t4\t7", OPEN.withProgress(progress::add));
    assertThat(late.toDense()).hasSize(3 * 5001).endsWith(3, 4, N, 1.5, 4, 7);
    assertThat(progress).hasSizeGreaterThan(50).isSorted();
    assertThatThrownBy(() -> read("table", many + "3\tx\t", OPEN))
        .hasMessageContaining("line 5001: 'x'");
  }

  @ParameterizedTest
  @ValueSource(strings = {"# Nodes: 9 Edges: 7/1 2/2 3", "% sym unweighted/% 7 9 9/1 2/2 3"})
  void fewerEdgesThanACommentCountsAreAWarning(String text) throws IOException {
    assertThat(read("graph", text, OPEN).warnings())
        .singleElement()
        .asString()
        .contains("7 edges, but 2");
  }

  @Test
  void manyNamesStayApartEvenIfTheirHashesAreEqual() throws IOException {
    // Aa and BB have one hash code, and so have all names that differ only in them.
    List<String> names =
        IntStream.range(0, 70_000).mapToObj(i -> (i % 2 == 0 ? "Aa" : "BB") + i / 2).toList();
    Matrix path =
        read(
            "graph",
            IntStream.range(1, names.size())
                .mapToObj(i -> names.get(i - 1) + " " + names.get(i))
                .collect(Collectors.joining("/")),
            OPEN);
    assertThat(path.rowLabels()).isEqualTo(names);
    assertThat(digest(path)).isEqualTo("70000x70000 " + 4.0 * 69_999);
  }

  @Test
  void roundingInSinglePrecisionIsNoAsymmetry() throws IOException {
    String text = "1," + (double) 0.7f + "/" + (double) Math.nextUp(0.7f) + ",1";
    assertThat(read("table", text, OPEN).symmetric().toDense()[1]).isCloseTo(0.7, within(1e-7));
    assertThatThrownBy(() -> read("table", "1,0.7/0.70000006,1", OPEN).symmetric())
        .hasMessageContaining("not symmetric");
  }
}
