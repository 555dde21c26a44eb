package dev.solvent.datasets.matrices;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.djl.ndarray.types.Shape;
import dev.solvent.datasets.internal.formats.MatrixWriter;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.DoubleBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The fixtures hold one made-up matrix, as NumPy, SciPy and pandas save it. */
class FormatsTest {
  private static final double[] X = {1.5, 0, -2, 0, 0.25, 4000};

  @TempDir Path folder;

  static byte[] fixture(String name) throws IOException {
    try (InputStream in = FormatsTest.class.getResourceAsStream(name)) {
      return in.readAllBytes();
    }
  }

  private Path copy(String name) throws IOException {
    return Files.write(folder.resolve(name), fixture(name));
  }

  @ParameterizedTest
  @CsvSource({
    "double.npy,false",
    "fortran-big-single.npy,false",
    "half.npy,false",
    "two.npz,false",
    "csr.npz,true",
    "csc.npz,true",
    "coo.npz,true",
    "dia.npz,true",
    "bsr.npz,true",
    "two.mat,false",
    "sparse.mat,true",
    "sheets.xlsx,false"
  })
  void aFileIsKnownByItsContentWhateverItsName(String name, boolean sparse) throws IOException {
    Path zipped = folder.resolve("matrix.csv");
    try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(zipped))) {
      out.write(fixture(name));
    }
    for (Path file : List.of(copy(name), zipped)) {
      Matrix matrix = Matrix.read(file);
      assertThat(matrix.toDense()).containsExactly(X);
      assertThat(matrix.rows()).isEqualTo(2);
      assertThat(matrix.isSparse()).isEqualTo(sparse);
    }
  }

  @ParameterizedTest
  @CsvSource({"two.npz,--variable", "two.mat,--variable", "sheets.xlsx,--sheet"})
  void theChoiceAmongSeveralIsAWarningUntilItIsMade(String name, String flag) throws IOException {
    Path file = copy(name);
    assertThat(Matrix.read(file).warnings())
        .singleElement()
        .asString()
        .contains("'X' is read", "'y'", flag);
    Matrix chosen = Matrix.read(file, ReadOptions.defaults().withVariable("y"));
    assertThat(chosen.toDense()).containsExactly(7, 8);
    assertThat(chosen.warnings()).isEmpty();
    assertThatThrownBy(() -> Matrix.read(file, ReadOptions.defaults().withVariable("z")))
        .hasMessageContainingAll("'z'", "'X'");
  }

  @Test
  void arraysAndSheetsHaveColumnsToo() throws IOException {
    assertThat(Matrix.read(copy("double.npy"), ReadOptions.defaults().withDrop("2")).toDense())
        .containsExactly(1.5, -2, 0, 4000);
    Matrix sheet =
        Matrix.read(copy("sheets.xlsx"), ReadOptions.defaults().withDrop("4").withLabels("day"));
    assertThat(sheet.columnLabels()).containsExactly("a", "c");
    assertThat(sheet.rowLabels()).containsExactly("2020-01-01", "2020-01-02");
    assertThat(Matrix.readLaplacian(copy("edge-index.npy")).toDense())
        .containsExactly(1, -1, 0, -1, 2, -1, 0, -1, 1);
  }

  @Test
  void whatAFileHoldsInsteadOfAMatrixIsNamed() {
    assertThatThrownBy(() -> Matrix.read(copy("objects.npy")))
        .hasMessageContaining("Python objects");
    assertThatThrownBy(() -> Matrix.read(copy("format4.mat"))).hasMessageContaining("format 4");
    assertThatThrownBy(
            () -> Matrix.read(copy("sheets.xlsx"), ReadOptions.defaults().withVariable("formula")))
        .hasMessageContaining("row 1: '#UNCALCULATED!'");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      a.mat|MATLAB 7.3 MAT-file|save -v7
      a.h5|\u0089HDF|HDF5
      a.parquet|PAR1\25\4|Parquet
      a.xls|\u00d0\u00cf\21\u00e0|.xls
      a.pkl|\u0080\4\u0095|pickle
      a.bz2|BZh91AY&SY|bzip2
      a.txt|{"a": [1, 2]}|JSON
      a.txt|<?xml version="1.0"?>/<graphml>|GraphML
      a.txt|Creator "x"/graph/[/node [ id 1 ]|GML
      a.txt|digraph G {/a -> b|DOT
      a.txt|1 1:0.5 3:2/-1 2:1 3:4|LIBSVM
      a.txt|p cnf 3 2/1 -2 0/2 3 0|'cnf'
      a.col|p edge 3 5/e 1 2|line 1: the header claims 5 edges
      a.col|p edge 3 1/e 1 4|line 2: a vertex must be
      a.col|p edge 99999999999 1/e 1 2|the number of vertices must be
      a.graph|3 2/2/1 3/1|both of its ends
      a.graph|3 3/2/1 3/2|claims 3 edges
      a.graph|99999999999 2/2/1 3/2|the number of vertices must be
      a.net|*Vertices 2/*Matrix/0 1/1 0|'*matrix'
      a.txt|# name: A/# type: matrix/# rows: 2/# columns: 2/1 2/3|ends before
      a.txt|# name: A/# type: matrix/# rows: 99999/# columns: 99999/1|the limits are
      a.txt|a,b/"1,2/3,4|line 2: a quotation mark
      """)
  void otherFormatsAndFaultsAreRefusedByName(String name, String text, String message)
      throws IOException {
    Path file =
        Files.writeString(
            folder.resolve(name), text.replace('/', '\n') + "\n", StandardCharsets.ISO_8859_1);
    assertThatThrownBy(() -> Matrix.readLaplacian(file))
        .isInstanceOf(IOException.class)
        .hasMessageContainingAll(file.toString(), message);
  }

  @Test
  void aHeaderThatClaimsTooMuchIsRefusedBeforeAnythingIsAllocated() throws IOException {
    String array = new String(fixture("double.npy"), StandardCharsets.ISO_8859_1);
    for (Map.Entry<String, String> claim :
        Map.of("(99999, 99999), }", "the limit is", "(9999, 9999), }  ", "cut short").entrySet()) {
      Path file =
          Files.writeString(
              folder.resolve("a.npy"),
              array.replace("(2, 3), }        ", claim.getKey()),
              StandardCharsets.ISO_8859_1);
      assertThatThrownBy(() -> Matrix.read(file)).hasMessageContaining(claim.getValue());
    }
    // In a ZIP archive's directory, the unpacked size is 24 bytes into a part's record.
    byte[] archive = fixture("csr.npz");
    ByteBuffer.wrap(archive)
        .order(ByteOrder.LITTLE_ENDIAN)
        .putInt(
            new String(archive, StandardCharsets.ISO_8859_1).indexOf("PK\1\2") + 24,
            Integer.MAX_VALUE);
    assertThatThrownBy(() -> Matrix.read(Files.write(folder.resolve("a.npz"), archive)))
        .hasMessageContaining("limit of 1 GiB");
    // The tag of the values follows the header and the array's own tag, flags, sizes and name.
    byte[] matlab = fixture("two.mat");
    ByteBuffer.wrap(matlab)
        .order(ByteOrder.LITTLE_ENDIAN)
        .putInt(128 + 8 + 16 + 16 + 8 + 4, 1 << 29);
    assertThatThrownBy(() -> Matrix.read(Files.write(folder.resolve("a.mat"), matlab)))
        .hasMessageContaining("claims more bytes");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"m.csv", "m.tsv", "m.txt", "m.mtx", "m.npy", "m.mat", "M.CSV.GZ", "m.npy.gz"})
  void whatIsWrittenReadsBackExactlyAndLabelsStayText(String name) throws IOException {
    double[] values = {Math.PI, -1e-300, 3, 1.234, 1e22, 0};
    Path file = write(name, values, List.of("=1+1", "Zürich, \"CH\""), List.of("a", "@b", "c"));
    Matrix again = Matrix.read(file);
    assertThat(again.toDense()).containsExactly(values);
    assertThat(again.rowLabels())
        .isEqualTo(
            name.matches(".*(mtx|npy|mat).*") ? List.of() : List.of("'=1+1", "Zürich, \"CH\""));
    assertThat(Files.readAllBytes(file)[0] == 0x1f).isEqualTo(name.matches("(?i).*gz"));
  }

  @Test
  void anArrayIsWrittenAsNumPyWritesItAndOtherExtensionsAreRefused() throws IOException {
    assertThat(write("m.npy", X, List.of(), List.of())).hasBinaryContent(fixture("double.npy"));
    assertThatThrownBy(() -> MatrixWriter.of(Path.of("m.xlsx")))
        .hasMessageContainingAll(".xlsx", ".npy");
  }

  @Test
  void labelsThatAreAllNumbersReadBackAsLabels() throws IOException {
    Path file = write("m.csv", X, List.of("9", "7"), List.of("205", "101", "300"));
    assertThat(Matrix.read(file).toDense()).containsExactly(X);
    assertThat(Matrix.readWithGaps(file).toDense()).containsExactly(X);
  }

  private Path write(String name, double[] values, List<String> rows, List<String> columns)
      throws IOException {
    Path file = folder.resolve(name);
    try (OutputStream out = Files.newOutputStream(file)) {
      MatrixWriter.of(file)
          .write(
              out,
              new MatrixWriter.Labelled(new Shape(2, 3), DoubleBuffer.wrap(values), rows, columns));
    }
    return file;
  }
}
