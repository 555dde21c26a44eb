package dev.solvent.layers;

import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.Workspace;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Matrix products for PyTorch's autograd. On AMD processors with AVX-512, libtorch's own products
 * run at half the speed of its convolutions, so there a large one is written as a 1 x 1
 * convolution.
 */
final class LargeProducts {
  private static final long FEWEST_ROWS = 64;
  private static final long FEWEST_MULTIPLICATIONS = 1 << 24;
  private static final boolean CONVOLUTIONS_ARE_FASTER = isWideAmd();

  // The rows are pixels with their channels innermost. On one thread, libtorch takes the fast route
  // only for 16 images or more.
  private static final Kernel CONVOLVE =
      Kernel.of(
          "a: Tensor, b: Tensor, images: int",
          """
          pixels = torch.permute(torch.reshape(torch.contiguous(a), [images, 1, -1, torch.size(a, 1)]), [0, 3, 1, 2])
          filters = torch.reshape(torch.contiguous(b), [torch.size(b, 0), -1, 1, 1])
          torch.reshape(torch.permute(torch.conv2d(pixels, filters), [0, 2, 3, 1]), [torch.size(a, 0), -1])
          """);

  private LargeProducts() {}

  /** abᵀ, for a matrix b. */
  static Tensor timesTransposed(Tensor a, Tensor b) {
    boolean pays =
        CONVOLUTIONS_ARE_FASTER
            && a.rank() == 2
            && a.dataType() == DataType.FLOAT32
            && b.dataType() == DataType.FLOAT32
            && Math.min(a.size(0), b.size(0)) >= FEWEST_ROWS
            && a.size() * b.size(0) >= FEWEST_MULTIPLICATIONS
            && !a.array().getDevice().isGpu();
    return pays ? byConvolution(a, b) : a.matMul(b.transpose());
  }

  static Tensor byConvolution(Tensor a, Tensor b) {
    return Tensor.of(
        CONVOLVE.array(
            Workspace.managerFor(a.array()), a.array(), b.array(), a.size(0) % 16 == 0 ? 16 : 1));
  }

  /** Not by timing, or the rounding would differ from run to run. */
  private static boolean isWideAmd() {
    try (Stream<String> lines = Files.lines(Path.of("/proc/cpuinfo"))) {
      String first = lines.takeWhile(line -> !line.isEmpty()).collect(Collectors.joining(" "));
      return first.contains("AuthenticAMD") && first.contains("avx512f");
    } catch (IOException | UncheckedIOException notLinux) {
      return false;
    }
  }
}
