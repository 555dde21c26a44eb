package dev.solvent.layers.internal.weights;

import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Devices;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.Workspace;

/**
 * Matrix products for PyTorch's autograd. On AMD processors with AVX-512, libtorch's own products
 * run at half the speed of its convolutions, so there a large one is written as a 1 x 1
 * convolution.
 */
public final class LargeProducts {
  private static final long FEWEST_ROWS = 64;
  private static final long FEWEST_MULTIPLICATIONS = 1 << 24;
  // Not by timing, or the rounding would differ from run to run.
  private static final boolean CONVOLUTIONS_ARE_FASTER =
      Processor.has("AuthenticAMD") && Processor.has("avx512f");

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
  public static Tensor timesTransposed(Tensor a, Tensor b) {
    boolean pays =
        CONVOLUTIONS_ARE_FASTER
            && a.rank() == 2
            && a.dataType() == DataType.FLOAT32
            && b.dataType() == DataType.FLOAT32
            && Math.min(a.size(0), b.size(0)) >= FEWEST_ROWS
            && a.size() * b.size(0) >= FEWEST_MULTIPLICATIONS
            && Devices.isCpu(a.array().getDevice());
    return pays ? byConvolution(a, b) : a.matMul(b.transpose());
  }

  /** abᵀ, as a convolution on any processor. */
  public static Tensor byConvolution(Tensor a, Tensor b) {
    return Tensor.of(
        CONVOLVE.array(
            Workspace.managerFor(a.array()), a.array(), b.array(), a.size(0) % 16 == 0 ? 16 : 1));
  }
}
