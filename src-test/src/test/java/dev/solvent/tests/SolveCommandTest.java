package dev.solvent.tests;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.gson.JsonParser;
import dev.solvent.datasets.matrices.Matrix;
import dev.solvent.datasets.matrices.ReadOptions;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SolveCommandTest {
  @TempDir Path folder;

  private Path file(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text);
  }

  @Test
  void aSpreadsheetsMatrixIsRepairedWithItsLabelsInAnyLocale() throws Exception {
    Path matrix =
        file(
            "in.csv",
            "\ufeffCorrelations\r\n;=a;Zürich;c\r\n=a;1,0;1;0\r\nZürich;1;1;1\r\nc;0;1;1\r\n");
    Path out = folder.resolve("out.csv");
    Solvent.Ended english = Solvent.run("solve correlation {} --out {} --json", matrix, out);
    assertThat(english.number("distance")).isCloseTo(0.52779046, within(1e-8));
    assertThat(Files.readString(out)).startsWith("\"\",'=a,Zürich,c\n'=a,1,0.760");
    Solvent.run("solve correlation {} --out {}", matrix, out).assertRefused("--force");

    String before = Files.readString(out);
    for (String language : List.of("de", "tr")) {
      Solvent.Ended local =
          Solvent.await(
              Solvent.command(
                  List.of("-Duser.language=" + language),
                  "solve CORRELATION {} --out {} --force",
                  matrix,
                  out));
      assertThat(local.out()).as(local.err()).contains("distance      0.52779046");
      assertThat(Files.readString(out)).isEqualTo(before);
    }
  }

  @Test
  void aWarningNamesTheFlagThatThenWorksAndTheOutputHasTheFormatOfItsName() throws Exception {
    Path points =
        file("points.data", "1,0.1,0.1\n2,1.1,1.1\n3,0.2,0.1\n4,1.2,1.1\n5,0.1,0.2\n6,1.1,1.2\n");
    assertThat(Solvent.run("solve kmeans {} --clusters 2", points).err()).contains("--drop 1");
    Path out = folder.resolve("clusters.npy.gz");
    Solvent.Ended ended =
        Solvent.run("solve kmeans {} --clusters 2 --drop 1 --header no --out {}", points, out);
    assertThat(ended.err()).contains("6 x 2", "column 1 is dropped").doesNotContain("WARN");
    double[] clusters = Matrix.read(out, ReadOptions.defaults().withFormat("npy")).toDense();
    double first = clusters[0];
    assertThat(clusters).containsExactly(first, 1 - first, first, 1 - first, first, 1 - first);
    Solvent.run(
            "solve kmeans {} --clusters 2 --out {}",
            folder.resolve("unread"),
            folder.resolve("a.xlsx"))
        .assertRefused(".xlsx is not written");
  }

  @Test
  void sparseComponentsHaveExactZerosUnderTheirVariablesNames() throws Exception {
    Path table = file("table.csv", "a,b,noise\n4,4,0.2\n-4,-4,0.1\n2,2,-0.1\n-2,-2,-0.3\n");
    Path out = folder.resolve("loadings.csv");
    Solvent.Ended ended =
        Solvent.run("solve sparse-pca {} --rank 1 --penalty 2 --out {} --json", table, out);
    assertThat(ended.number("value")).isCloseTo(2 * Math.sqrt(2) - 80 / 3.0, within(1e-9));
    assertThat(Files.readString(out)).contains("a,0.70710678", "noise,0\n");
  }

  @Test
  void aResultThatCannotBePrintedIsAnErrorAndIsStillSaved() throws Exception {
    File full = new File("/dev/full");
    assumeTrue(full.exists(), "this system has no device that is always full");
    Path out = folder.resolve("x.csv");
    Solvent.await(
            Solvent.command(List.of(), "solve nonlinear-eigen --size 4 --rank 1 --out {}", out)
                .redirectOutput(full))
        .assertRefused("standard output");
    assertThat(Matrix.read(out).rows()).isEqualTo(4);
  }

  @Test
  void notConvergingIsStatusOneAndStillOneJsonObject() throws Exception {
    Solvent.Ended ended =
        Solvent.run(
            "solve nonlinear-eigen --size 50 --rank 3 --max-iterations 2 --solver cg-dy --beta 2 --json");
    assertThat(ended.status()).isEqualTo(1);
    assertThat(JsonParser.parseString(ended.out()).getAsJsonObject().get("status").getAsString())
        .isEqualTo("ITERATION_LIMIT");
  }

  @Test
  void aChartIsDrawn() throws Exception {
    Solvent.Ended ended =
        Solvent.run(
            "solve maxcut {} --plot {} --json",
            file("triangle", "a b\nb c\nc a\n"),
            folder.resolve("chart.png"));
    assumeTrue(!ended.err().contains("fontconfig"), "this machine has no fonts");
    assertThat(ended.number("cut")).isEqualTo(2);
    assertThat(javax.imageio.ImageIO.read(folder.resolve("chart.png").toFile()).getWidth())
        .isEqualTo(800);
  }

  @Test
  void aPoseGraphIsCertifiedSavedAndDrawn() throws Exception {
    String side = " 1 0 1.5707963267948966 1 0 0 1 0 1\n";
    Path square =
        file(
            "square.g2o",
            "VERTEX_SE2 10 5 5 0\nEDGE_SE2 10 20"
                + side
                + "EDGE_SE2 20 30"
                + side
                + "EDGE_SE2 30 40"
                + side
                + "EDGE_SE2 40 10"
                + side);
    Path out = folder.resolve("solved.g2o");
    Path plot = folder.resolve("path.svg");
    Solvent.Ended ended =
        Solvent.run("solve pose-graph {} --out {} --plot {} --json", square, out, plot);
    assertThat(Files.readAllLines(out)).hasSize(8);
    assertClose(
        Stream.of(Files.readAllLines(out).get(2).split(" "))
            .skip(1)
            .limit(3)
            .mapToDouble(Double::parseDouble)
            .toArray(),
        new double[] {30, 6, 6},
        1e-12);
    Solvent.run(
            "solve pose-graph {}",
            file("apart.g2o", "EDGE_SE2 10 20" + side + "VERTEX_SE2 77 0 0 0"))
        .assertRefused("apart.g2o", "not connected", "vertex 77");
    assumeTrue(!ended.err().contains("fontconfig"), "this machine has no fonts");
    assertThat(ended.json().get("certified").getAsBoolean()).isTrue();
    assertThat(plot).content().contains("<svg");
  }

  @Test
  void aSparseMatrixIsCompletedByItsFactorsHoweverLargeItIs() throws Exception {
    Path cells =
        file(
            "cells.mtx",
            "%%MatrixMarket matrix coordinate real general\n30000 20000 3\n1 1 1\n1 2 -2\n2 1 3\n");
    Path out = folder.resolve("factors.npy");
    Solvent.run("solve completion {} --rank 1 --allow-negative --out {}", cells, out)
        .assertRefused("--factors");
    Solvent.run(
            "solve completion {} --rank 1 --allow-negative --factors --out {} --json", cells, out)
        .json();
    double[] factors = Matrix.read(out).toDense();
    assertThat(factors[1] * factors[30_001]).isCloseTo(-6, within(1e-6));
  }

  @Test
  void badInputGetsOneMessage() throws Exception {
    Solvent.run("solve eigen {} --rank 1", file("skew.csv", "1,2\n3,4"))
        .assertRefused("skew.csv, line 1", "not symmetric");
    Solvent.run("solve eigen {} --rank 3", file("small.csv", "1,2\n2,4"))
        .assertRefused("rank", "from 1 to 2");
    Solvent.run("solve eigen {}", folder.resolve("small.csv")).assertRefused("needs --rank");
    Solvent.run("solve kmeans {} --clusters 2 --largest", folder.resolve("small.csv"))
        .assertRefused("takes no --largest");
    Solvent.run("solve symplectic {}", folder.resolve("none.csv"))
        .assertRefused("none.csv", "no such file");
    Solvent.run(
            "solve correlation {} --weights {}",
            file("g.csv", ",a,b\na,1,0.5\nb,0.5,1"),
            file("h.csv", ",b,a\nb,2,1\na,1,3"))
        .assertRefused("h.csv", "in another order");
    Solvent.run("solve sudoku").assertRefused("sudoku", "maxcut");
  }

  @Test
  void theLauncherBuildsAndRunsFromAnyFolder() throws Exception {
    ProcessBuilder launcher =
        new ProcessBuilder(
            Solvent.ROOT.resolve("solvent").toString(),
            "solve",
            "eigen",
            file("a b.csv", "2,1\n1,2").getFileName().toString(),
            "--rank",
            "1",
            "--json");
    assertThat(Solvent.await(launcher.directory(folder.toFile())).number("value"))
        .isCloseTo(1, within(1e-12));
  }
}
