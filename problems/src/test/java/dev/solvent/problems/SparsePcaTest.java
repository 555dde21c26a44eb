package dev.solvent.problems;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.solvers.Status;
import dev.solvent.testing.WithManager;
import java.util.Arrays;
import java.util.Comparator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SparsePcaTest extends WithManager {
  @ParameterizedTest
  @CsvSource({"1, 3", "2, 3", "3, 2"})
  void aPlantedSupportIsRecoveredWhetherOrNotItsVariancesDiffer(long seed, double strongest) {
    // Three factors, each spread over 8 of 120 variables, in noise of variance 1.
    Tensor loadings =
        Tensor.of(vector(1))
            .eye(15)
            .slice(1, 0, 3)
            .expandDims(1)
            .broadcast(new Shape(15, 8, 3))
            .reshape(120, 3);
    Tensor factors =
        gaussian(seed, 400, 3).mul(Tensor.of(vector(strongest, (strongest + 2) / 2, 2)).div(2));
    Tensor samples = factors.matMul(loadings.transpose()).add(gaussian(10 + seed, 400, 120)).add(5);

    Answer answer = SparsePca.ofSamples(samples, 3, 2).solve(manager);
    assertThat(answer.result().status()).isEqualTo(Status.CONVERGED);
    assertThat(answer.series("nonzeros")).containsExactly(8, 8, 8);
    Tensor overlap = Tensor.of(answer.solution()).gt(0).transpose().matMul(loadings);
    assertThat(overlap.max(0).toDoubles()).containsExactly(8, 8, 8);
    assertThat(Arrays.stream(answer.series("variances")).boxed())
        .isSortedAccordingTo(Comparator.reverseOrder());
  }

  @Test
  void withNoPenaltyItIsOrdinaryPca() {
    Tensor samples = gaussian(1, 30, 6);
    Tensor centred = samples.sub(samples.mean(0));
    double[] eigenvalues =
        LinearAlgebra.eigh(centred.transpose().matMul(centred).div(29))
            .values()
            .flip()
            .slice(0, 0, 2)
            .toDoubles();
    assertClose(
        SparsePca.ofSamples(samples, 2, 0).solve(manager).series("variances"), eigenvalues, 1e-9);
  }

  private Tensor gaussian(long seed, long... shape) {
    return Tensor.of(NativeArrays.gaussian(manager, DataType.FLOAT64, new Shape(shape), seed));
  }
}
