package dev.solvent.manifolds;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Flattening;
import dev.solvent.autodiff.internal.Probes;
import dev.solvent.manifolds.internal.Chart;
import dev.solvent.testing.WithManager;
import java.util.List;
import org.junit.jupiter.api.Test;

class ChartTest extends WithManager {
  private static Objective objective(Manifold manifold) {
    return x -> Flattening.join(manifold.lift(x)).div(50).sin().cumSum().sum();
  }

  @Test
  void aChartGivesTheValuesAndGradientsOfItsManifold() {
    Tensor root = Tensor.of(random(manager, 1, 4, 4)).mul(Tensor.of(vector(10, 3, 1, 0.1)));
    Tensor value = root.matMul(root.transpose());
    Manifold low = Manifolds.fixedRank(4, 4, 3);
    Manifold definite = Manifolds.positiveDefinite(4);
    for (Manifold manifold : List.of(low, definite, Manifolds.product(low, definite))) {
      Tensor x =
          manifold.unlift(
              manifold.name().startsWith("product") ? List.of(value, value) : List.of(value));
      Chart chart = Chart.at(manifold, x);
      Manifold domain = chart.domain();
      assertThat(domain).isNotEqualTo(manifold);
      assertClose(
          Flattening.join(domain.lift(chart.origin())).array(),
          Flattening.join(manifold.lift(x)).array(),
          1e-10);
      assertThat(chart.suits().test(chart.origin())).isTrue();
      assertThat(chart.suits().test(chart.origin().mul(4))).isFalse();

      Tensor z = domain.finish(chart.origin().addScaled(Probes.like(x), 0.01));
      Tensor point = chart.point().apply(z);
      assertThat(manifold.constraint(point).norm().toDouble()).isLessThan(1e-13);
      assertClose(
          Flattening.join(manifold.lift(point)).array(),
          Flattening.join(domain.lift(z)).array(),
          1e-10);
      assertClose(
          chart.gradient().apply(z, Autodiff.gradient(objective(domain), z)).array(),
          Autodiff.gradient(objective(manifold), point).array(),
          1e-9);
    }
  }
}
