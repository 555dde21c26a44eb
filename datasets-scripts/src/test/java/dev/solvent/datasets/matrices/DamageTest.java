package dev.solvent.datasets.matrices;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipFile;

/** A damaged file gives an error that names it, or a matrix of finite numbers. */
class DamageTest {
  private static final List<String> TEXTS =
      List.of(
          "Title\n,a,b\n\"x\",1.5,2\ny,2,4e1\n",
          "a;b\n1,5;2\n2;3",
          ",a,b,c\na,1,,\nb,.5,1,\nc,.3,.2,1\n",
          "1 2 3\n4 5\n6\n",
          "userId,movieId,rating\n1,10,4\n1,20,3.5\n2,10,5\n",
          "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 1.5\n2 1 3\n",
          "3 2\n1 2 1\n2 3 -1\n",
          ",user,friend\n0,ann,bob\n1,bob,cy\n",
          "0,1,0\n1,0,1\n0,1,0\n",
          "c x\np edge 3 2\ne 1 2\ne 2 3 4\n",
          "3 2 11\n7 2 1\n7 1 1 3 4\n7 2 4\n",
          "% bip weighted\n% 2 1 2\n1 1 3\n1 2 4\n",
          "# Nodes: 3 Edges: 2\n# SRC DST TS\n1 2 1082040961\n2 3 1082040962\n",
          "*Vertices 2\n1 \"a\"\n2 \"b\"\n*Arcs\n1 2 3\n",
          "@relation r\n@attribute a real\n@attribute b real\n@data\n1,2\n3,?\n",
          "# name: A\n# type: sparse complex matrix\n# nnz: 2\n# rows: 2\n# columns: 2\n1 1 (1,0)\n2 1 (3,0)\n",
          "# name: A\n# type: int8 matrix\n# ndims: 2\n 2 1\n 1\n 2\n");
  private static final List<String> FIXTURES =
      List.of(
          "double.npy",
          "edge-index.npy",
          "two.npz",
          "csr.npz",
          "coo.npz",
          "dia.npz",
          "bsr.npz",
          "two.mat",
          "sparse.mat",
          "sheets.xlsx");
  private static final String TELLING = "019,;\n\" -.e%#";
  private static final ReadOptions OPEN = ReadOptions.defaults();
  private static final List<ReadOptions> OPTIONS =
      List.of(
          OPEN.withHeader(true),
          OPEN.withHeader(false),
          OPEN.withDrop("1"),
          OPEN.withLabels("2"),
          OPEN.withKeep("1"),
          OPEN.withFormat("triangle"),
          OPEN.withFormat("triplets"),
          OPEN.withFormat("edges"),
          OPEN.withFormat("metis"),
          OPEN.withFormat("konect"));

  @Property(tries = 3000, seed = "1")
  void inText(@ForAll long seed) throws IOException {
    Random draws = new Random(seed);
    check(
        damaged(TEXTS.get(draws.nextInt(TEXTS.size())).getBytes(StandardCharsets.UTF_8), draws),
        draws);
  }

  @Property(tries = 800, seed = "1")
  void inBinaryFormats(@ForAll long seed) throws IOException {
    Random draws = new Random(seed);
    byte[] bytes = FormatsTest.fixture(FIXTURES.get(draws.nextInt(FIXTURES.size())));
    check(
        bytes[0] == 'P' && draws.nextInt(4) > 0
            ? withDamagedPart(bytes, draws)
            : damaged(bytes, draws),
        draws);
  }

  private static byte[] damaged(byte[] bytes, Random draws) {
    for (int changes = 1 + draws.nextInt(3); changes > 0; changes--) {
      bytes[draws.nextInt(bytes.length)] =
          (byte)
              (draws.nextBoolean()
                  ? draws.nextInt()
                  : TELLING.charAt(draws.nextInt(TELLING.length())));
    }
    return draws.nextInt(4) == 0 ? Arrays.copyOf(bytes, draws.nextInt(bytes.length)) : bytes;
  }

  /** The archive's checksums are right, so the damage reaches the reader of the part. */
  private static byte[] withDamagedPart(byte[] archive, Random draws) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipFile in = ZipFile.builder().setByteArray(archive).get();
        ZipOutputStream out = new ZipOutputStream(bytes)) {
      List<ZipArchiveEntry> parts = Collections.list(in.getEntries());
      ZipArchiveEntry victim = parts.get(draws.nextInt(parts.size()));
      for (ZipArchiveEntry part : parts) {
        byte[] content = in.getInputStream(part).readAllBytes();
        out.putNextEntry(new ZipEntry(part.getName()));
        out.write(part == victim ? damaged(content, draws) : content);
      }
    }
    return bytes.toByteArray();
  }

  private static void check(byte[] bytes, Random draws) throws IOException {
    Path file = Files.write(Files.createTempFile("damaged", null), bytes);
    ReadOptions options = draws.nextBoolean() ? OPEN : OPTIONS.get(draws.nextInt(OPTIONS.size()));
    int need = draws.nextInt(3);
    try {
      Matrix matrix =
          need == 0
              ? Matrix.readWithGaps(file, options)
              : need == 1 ? Matrix.read(file, options) : Matrix.readLaplacian(file, options);
      assertThat(Arrays.stream(matrix.values()))
          .allMatch(value -> Double.isFinite(value) || (need == 0 && Double.isNaN(value)));
      assertThat(Arrays.stream(matrix.rowIndices()))
          .allMatch(row -> row >= 0 && row < matrix.rows());
      assertThat(Arrays.stream(matrix.columnIndices()))
          .allMatch(column -> column >= 0 && column < matrix.columns());
      assertThat(matrix.rowLabels().size()).isIn(0, matrix.rows());
      assertThat(matrix.columnLabels().size()).isIn(0, matrix.columns());
    } catch (IOException e) {
      assertThat(e).hasMessageContaining(file.toString());
    } finally {
      Files.delete(file);
    }
  }
}
