package dev.solvent.datasets.matrices;

import static org.assertj.core.api.Assertions.assertThat;

import dev.solvent.testing.PublicData;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Small files in the forms that public data has, and one real one. */
class PublicFilesTest {
  private static Path file(String name) {
    return PublicData.path("files/" + name);
  }

  @ParameterizedTest
  @CsvSource({
    "count-header.txt,3",
    "word-header.csv,4",
    "pandas-index-edges.csv,4",
    "konect-bipartite.tsv,5",
    "snap-temporal.txt,4",
    "adjacency-3.csv,2",
    "dimacs.col,4",
    "metis.graph,4"
  })
  void aGraphHasItsKnownLargestCut(String name, double cut) throws IOException {
    Matrix graph = Matrix.readLaplacian(file(name));
    double[] laplacian = graph.toDense();
    int n = graph.rows();
    // The cut of a set is xᵀLx, for its indicator x.
    assertThat(
            IntStream.range(0, 1 << n)
                .mapToDouble(
                    set ->
                        IntStream.range(0, n * n)
                            .mapToDouble(
                                k -> laplacian[k] * ((set >> (k / n)) & (set >> (k % n)) & 1))
                            .sum())
                .max())
        .hasValue(cut);
  }

  @Test
  void tablesKeepTheirDataAndNothingElse() throws IOException {
    assertThat(Matrix.read(file("pandas-saved-twice.csv")).columnLabels())
        .containsExactly("x", "y");
    assertThat(Matrix.read(file("uci-id-first.data")).warnings())
        .singleElement()
        .asString()
        .contains("--drop 1");
    assertThat(
            Matrix.read(file("uci-id-first.data"), ReadOptions.defaults().withDrop("1")).toDense())
        .startsWith(0.1, 0.1, 1.1, 1.1);
    assertThat(Matrix.read(file("one-hot-bool.csv")).toDense()).startsWith(0.1, 1, 0, 0.2, 0, 1);
    assertThat(Arrays.stream(Matrix.readWithGaps(file("long-ratings.csv")).toDense()))
        .hasSize(9)
        .filteredOn(cell -> cell.isNaN())
        .hasSize(3);
    assertThat(Matrix.read(file("tabs-and-spaces.data")).toDense())
        .containsExactly(1, 10, 3, 5, 2, 20, 3, 6, 3, 30, 1, 7);
    assertThat(Matrix.read(file("lower-triangle.csv")).toDense())
        .containsExactly(1, .5, .3, .5, 1, .2, .3, .2, 1);
    assertThat(Matrix.read(file("matrix.npy")).toDense()).containsExactly(1, 0, 0, 1);
  }

  @Test
  void aLargeMatlabFileIsRead() throws IOException {
    double[] cells = Matrix.read(PublicData.path("correlation/bccd16.mat")).symmetric().toDense();
    assertThat(cells.length).isEqualTo(3250 * 3250);
    assertThat(IntStream.range(0, 3250)).allMatch(i -> cells[i * 3251] == 1);
  }
}
