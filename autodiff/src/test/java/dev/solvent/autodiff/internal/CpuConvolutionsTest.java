package dev.solvent.autodiff.internal;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;

import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.ImageOps;
import dev.solvent.autodiff.Tensor;
import java.util.List;
import java.util.function.Function;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class CpuConvolutionsTest {
  @Property(tries = 60, seed = "3")
  void float32AgreesWithFloat64ForAnyChannelCounts(
      @ForAll @IntRange(min = 1, max = 35) int channels,
      @ForAll @IntRange(min = 1, max = 35) int filters) {
    try (NDManager manager = NDManager.newBaseManager()) {
      List<Tensor> doubles =
          Tensor.listOf(
              random(manager, 1, 4, channels, 6, 6), random(manager, 2, filters, channels, 3, 3));
      List<Tensor> singles = doubles.stream().map(x -> x.toType(DataType.FLOAT32)).toList();
      Function<List<Tensor>, Tensor> f = x -> ImageOps.conv2d(x.get(0), x.get(1)).square().sum();
      for (int i = 0; i < 2; i++) {
        assertClose(
            Autodiff.gradient(f, singles).get(i).array(),
            Autodiff.gradient(f, doubles).get(i).array(),
            1e-5);
      }
    }
  }
}
