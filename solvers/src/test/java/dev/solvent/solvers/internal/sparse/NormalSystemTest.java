package dev.solvent.solvers.internal.sparse;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;

import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.testing.WithManager;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NormalSystemTest extends WithManager {
  @ParameterizedTest
  @ValueSource(ints = {1, 5, 33})
  void aPlantedSolutionIsFoundByFactorsAndByConjugateGradients(int columns) {
    Tensor x = LinearAlgebra.qr(Tensor.of(random(manager, 1, 2, 80, columns))).q();
    Tensor mask = Tensor.of(random(manager, 2, 2, 80, columns)).gt(0);
    Tensor planted = NormalSystem.symmetric(Tensor.of(random(manager, 3, 2, columns, columns)));
    assertClose(
        new NormalSystem(x, mask, 0).fit(x.matMul(planted)).array(), planted.array(), 1e-11);
  }
}
