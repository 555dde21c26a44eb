package dev.solvent.tests;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.datasets.matrices.Matrix;
import dev.solvent.datasets.poses.G2oFile;
import dev.solvent.problems.Answer;
import dev.solvent.problems.Eigenproblem;
import dev.solvent.problems.KMeans;
import dev.solvent.problems.MaxCut;
import dev.solvent.problems.NearestCorrelation;
import dev.solvent.problems.NonlinearEigenproblem;
import dev.solvent.problems.PoseGraph;
import dev.solvent.problems.StandardProblem;
import dev.solvent.problems.SymmetricMatrix;
import dev.solvent.solvers.Solvers;
import dev.solvent.solvers.Status;
import dev.solvent.testing.PublicData;
import dev.solvent.testing.WithManager;
import java.io.IOException;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Public matrices and graphs, with default settings, against their published values. */
class PublishedValuesTest extends WithManager {
  private Tensor dense(String file) throws IOException {
    return Tensor.of(Matrix.read(PublicData.path(file)).toArray(manager));
  }

  private SymmetricMatrix sparse(Matrix matrix) {
    return SymmetricMatrix.of(
        SparseMatrix.of(
            manager,
            matrix.rows(),
            matrix.columns(),
            matrix.rowIndices(),
            matrix.columnIndices(),
            matrix.values()));
  }

  private Answer solved(StandardProblem problem) {
    Answer answer = problem.solve(manager);
    assertThat(answer.result().status()).as(answer.result().toString()).isEqualTo(Status.CONVERGED);
    return answer;
  }

  @ParameterizedTest
  @CsvSource({
    "high02,0.52779046",
    "tec03,0.03741667",
    "bhwi01,0.15055422",
    "mmb13,30.33235704",
    "fing97,0.04907808",
    "tyda99r1,1.40455072",
    "tyda99r2,0.77465215",
    "tyda99r3,0.67226004",
    "beyu11,0.00959112",
    "usgs13,0.05505106"
  })
  void nearestCorrelationMatrices(String name, double distance) throws IOException {
    Tensor target = dense("correlation/" + name + ".csv");
    assertThat(solved(new NearestCorrelation(target)).figure("distance"))
        .isCloseTo(distance, withinPercentage(1e-4));
  }

  @ParameterizedTest
  @CsvSource({"G1,12083.1977", "G11,629.1648", "G14,3191.5668", "G43,7032.2218"})
  void maxCutBounds(String name, double bound) throws IOException {
    assertThat(
            solved(
                    new MaxCut(
                        sparse(Matrix.readLaplacian(PublicData.path("gset/" + name + ".txt")))))
                .figure("bound"))
        .isCloseTo(bound, withinPercentage(1e-3));
  }

  @ParameterizedTest
  @CsvSource({
    "494_bus,,false,0.0124223751,0.0791487895,0.1562606319",
    "494_bus,,true,30005.1417641,20111.6163966,20063.5254796",
    "bcsstk01,bcsstm01,false,27.27048548,69.67379040,77.52223583"
  })
  void eigenvalues(String a, String b, boolean largest, double first, double second, double third)
      throws IOException {
    SymmetricMatrix mass =
        b == null ? null : sparse(Matrix.read(PublicData.path("matrix-market/" + b + ".mtx")));
    double[] values =
        solved(
                new Eigenproblem(
                    sparse(Matrix.read(PublicData.path("matrix-market/" + a + ".mtx"))),
                    mass,
                    3,
                    largest))
            .series("eigenvalues");
    assertClose(
        new double[] {values[0] / first, values[1] / second, values[2] / third},
        new double[] {1, 1, 1},
        1e-6);
  }

  @ParameterizedTest
  @CsvSource({"50,2810.709", "70,7523.209", "100,21560.71"})
  void nonlinearEigenvalueMinima(int rank, double minimum) {
    assertThat(solved(new NonlinearEigenproblem(1000, rank, 1)).result().value())
        .isCloseTo(minimum, withinPercentage(3e-5));
  }

  @Test
  void theBoundAndCutOfG35() throws IOException {
    Answer answer =
        solved(new MaxCut(sparse(Matrix.readLaplacian(PublicData.path("gset/G35.txt")))));
    assertThat(answer.figure("bound")).isBetween(8014.7395, 8014.75);
    assertThat(answer.figure("cut")).isGreaterThanOrEqualTo(7550);
  }

  @ParameterizedTest
  @CsvSource({"CSAIL,31.7037", "intel,52.3482", "parking-garage,1.26253"})
  void poseGraphs(String name, double optimum) throws IOException {
    G2oFile file = G2oFile.read(PublicData.path("pose-graphs/" + name + ".g2o"));
    Answer answer =
        solved(
            new PoseGraph(
                file.from(),
                file.to(),
                Tensor.of(file.motions(manager)),
                file.rotationWeights(),
                file.translationWeights()));
    assertThat(answer.result().value()).isCloseTo(optimum, withinPercentage(1e-3));
    assertThat(answer.flag("certified")).isTrue();
  }

  @ParameterizedTest
  @CsvSource({
    "uci/iris,3,140.027044",
    "uci/wine,3,1270.748868",
    "uci/ecoli,8,440.478571",
    "uci/pima,2,5122.058532",
    "uci/sonar,2,10598.265716",
    "uci/vehicle,4,5973.552116",
    "uci/cloud,2,11921.944737",
    "files/kmeans-elongated,6,19127"
  })
  void theDefaultClusteringIsAsGoodAsTheBestKnown(String name, int clusters, double bestKnown)
      throws IOException {
    assertThat(solved(new KMeans(dense(name + ".csv"), clusters)).figure("sumOfSquares"))
        .isLessThan(bestKnown + 1e-6);
  }

  @ParameterizedTest
  @CsvSource({
    "iris,3,140.027044,0.5",
    "wine,3,1270.748868,0.5",
    "pima,2,5122.058532,0.5",
    "sonar,2,10598.265716,0.5",
    "vehicle,4,5973.552116,0.5",
    "cloud,2,11921.944737,0.5"
  })
  void clusteringsByThePapersMethod(String name, int clusters, double bestKnown, double percent)
      throws IOException {
    KMeans problem = new KMeans(dense("uci/" + name + ".csv"), clusters);
    Answer answer =
        problem.answer(problem.problem().solve(manager, problem.tune(Solvers.automatic())));
    assertThat(answer.result().status()).isEqualTo(Status.CONVERGED);
    assertThat(answer.figure("sumOfSquares")).isCloseTo(bestKnown, withinPercentage(percent));
    assertThat(answer.result().violation()).isLessThan(5e-4);
  }

  /**
   * A third of ecoli's starts end within 3%, and rounding decides which. The default's 8 would all
   * miss on one processor in 25, so this goes on to as many as 32.
   */
  @Test
  void aClusteringWithManyLocalMinima() throws IOException {
    KMeans ecoli = new KMeans(dense("uci/ecoli.csv"), 8);
    assertThat(
            LongStream.range(0, 4)
                .mapToObj(
                    run ->
                        ecoli.answer(
                            ecoli
                                .problem()
                                .solve(manager, ecoli.tune(Solvers.automatic()).withSeed(8 * run))))
                .peek(answer -> assertThat(answer.result().status()).isEqualTo(Status.CONVERGED))
                .peek(answer -> assertThat(answer.result().violation()).isLessThan(5e-4))
                .anyMatch(
                    answer -> Math.abs(answer.figure("sumOfSquares") / 440.478571 - 1) <= 0.03))
        .isTrue();
  }
}
