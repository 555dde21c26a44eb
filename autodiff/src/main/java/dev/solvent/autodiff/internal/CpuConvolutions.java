package dev.solvent.autodiff.internal;

import ai.djl.engine.Engine;
import com.sun.jna.NativeLibrary;
import com.sun.jna.Pointer;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.HexFormat;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Checks libtorch's float32 convolution on this processor, and repairs it if it is wrong.
 *
 * <p>Some virtual machines hide the cache sizes of AMD processors. oneDNN then takes them for zero
 * and garbles any filter bank whose channels are not a multiple of 16, with no error. Told that it
 * knows of no cache at all, it assumes usual sizes and is right again.
 */
public final class CpuConvolutions {
  private static final Logger LOG = LoggerFactory.getLogger(CpuConvolutions.class);
  private static final String CONTEXT = "_ZN2at13globalContextEv";

  // In the libtorch_cpu of DJL's 2.7.1 for Linux x86-64, which this build ID identifies: the
  // distance from at::globalContext to oneDNN's count of cache levels.
  private static final String BUILD_ID = "796043bcfcdb6c767c3257bf0a1bb094becc6be7";
  private static final long BUILD_ID_OFFSET = 0x1a1bd010L;
  private static final long CACHE_LEVELS = 0x14d97facL - 0x1966f60L;

  private static final Kernel HAS_NNPACK =
      Kernel.of("x: int", "1.0 if torch._nnpack_available() else 0.0");
  private static final Kernel ERROR =
      Kernel.of(
          "channels: int",
          """
      x = torch.reshape(torch.sin(torch.arange(torch.mul(channels, 32), dtype=7)), [2, channels, 4, 4])
      w = torch.reshape(torch.cos(torch.arange(torch.mul(channels, 36), dtype=7)), [4, channels, 3, 3])
      single = torch.conv2d(torch.to(x, 6), torch.to(w, 6), None, [1, 1], [1, 1])
      float(torch.max(torch.abs(torch.sub(torch.conv2d(x, w, None, [1, 1], [1, 1]), single))))
      """);

  private static boolean checked;

  private CpuConvolutions() {}

  /** Acts once. Call it before the first convolution, as oneDNN keeps the code it generates. */
  public static synchronized void ensureSound() {
    if (checked) {
      return;
    }
    Engine.getEngine("PyTorch");
    NativeLog.withoutWarnings(
        () -> {
          // Where NNPACK cannot start, libtorch would print that at every convolution.
          if (HAS_NNPACK.number(0) == 0) {
            turnOff("_ZN2at7Context20setUserEnabledNNPACKEb");
          }
        });
    // Each test has its own odd channel count, so that it is not served the faulty code again.
    if (!isRight(37) && !(forgetCacheSizes() && isRight(39))) {
      if (!turnOff("_ZN2at7Context20setUserEnabledMkldnnEb") || !isRight(41)) {
        throw new IllegalStateException(
            "libtorch computes wrong float32 convolutions on this processor. Set ONEDNN_MAX_CPU_ISA=SSE41 in the environment, or use float64.");
      }
      LOG.warn("oneDNN computes wrong convolutions on this processor, so slower ones are used");
    }
    checked = true;
  }

  private static boolean isRight(int channels) {
    return ERROR.number(channels) < 1e-2;
  }

  private static boolean forgetCacheSizes() {
    try (InputStream library = Files.newInputStream(NativeSymbols.file("torch_cpu"))) {
      library.skipNBytes(BUILD_ID_OFFSET);
      if (!HexFormat.of().formatHex(library.readNBytes(BUILD_ID.length() / 2)).equals(BUILD_ID)) {
        return false;
      }
      new Pointer(
              Pointer.nativeValue(NativeSymbols.of("torch_cpu").getFunction(CONTEXT))
                  + CACHE_LEVELS)
          .setInt(0, 0);
      LOG.debug("oneDNN misread the cache sizes of this processor, and now assumes usual ones");
      return true;
    } catch (IOException | LinkageError e) {
      LOG.debug("oneDNN cannot be repaired", e);
      return false;
    }
  }

  private static boolean turnOff(String setter) {
    try {
      NativeLibrary torch = NativeSymbols.of("torch_cpu");
      Pointer context = torch.getFunction(CONTEXT).invokePointer(new Object[0]);
      torch.getFunction(setter).invokeVoid(new Object[] {context, (byte) 0});
      return true;
    } catch (LinkageError e) {
      LOG.debug("libtorch has no switch {}", setter, e);
      return false;
    }
  }
}
