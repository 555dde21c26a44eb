package dev.solvent.autodiff.internal.startup;

import ai.djl.util.Utils;
import ai.djl.util.cuda.CudaUtils;
import com.sun.jna.NativeLibrary;
import com.sun.jna.Platform;
import dev.solvent.autodiff.internal.Devices;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A libtorch in a folder of the user's, which is the only way to a GPU: no CUDA build of this
 * version is published as a jar.
 */
record LocalLibtorch(Path folder) {
  static final String PATH = "PYTORCH_LIBRARY_PATH";

  private static final Logger LOG = LoggerFactory.getLogger(LocalLibtorch.class);
  private static final String FLAVOR = "PYTORCH_FLAVOR";
  private static final String CUDA_FLAVOR = "cu128";
  private static final String TORCH = System.mapLibraryName("torch");

  /** DJL loads all that it finds in the folder. The first needs Python; the rest test PyTorch. */
  private static final String NOT_FOR_JAVA =
      "libnnapi_backend.so,libbackend_with_compiler.so,libjitbackend_test.so,libtorchbind_test.so,libaoti_custom_ops.so";

  private static final Pattern VERSION =
      Pattern.compile("(?m)^(?:__version__ = ['\"])?(\\d+\\.\\d+\\.[\\w.+]+)");

  /** Returns the one that the user has named. DJL would pass over a wrong path in silence. */
  static Optional<LocalLibtorch> chosen() {
    String paths = Utils.getEnvOrSystemProperty(PATH, "");
    Optional<LocalLibtorch> local = paths.isEmpty() ? Optional.empty() : Optional.of(in(paths));
    boolean profile =
        List.of(Utils.getEnvOrSystemProperty("SOLVENT_PROFILE", "").split(",")).contains("cuda");
    if (profile && local.isEmpty()) {
      throw new StartupException(
          "SOLVENT_PROFILE is cuda, but %s is not set. %s"
              .formatted(PATH, Devices.HOW_TO_REACH_A_GPU));
    }
    boolean wantsCuda = profile || Utils.getEnvOrSystemProperty(FLAVOR, "").startsWith("cu");
    if (wantsCuda && local.isPresent() && !local.get().hasCuda()) {
      throw new StartupException(
          "CUDA was asked for, but the libtorch in %s is built for the CPU alone. %s"
              .formatted(local.get().folder, Devices.HOW_TO_REACH_A_GPU));
    }
    return local;
  }

  private static LocalLibtorch in(String paths) {
    List<Path> places =
        Pattern.compile(File.pathSeparator).splitAsStream(paths).map(Path::of).toList();
    for (Path place : places) {
      Path folder =
          (place.endsWith(TORCH) ? place.resolve("..") : place).toAbsolutePath().normalize();
      if (Files.isRegularFile(folder.resolve(TORCH))) {
        return new LocalLibtorch(folder);
      }
    }
    String better =
        places.stream()
            .flatMap(place -> Stream.of(place.resolve("lib"), place.resolve("torch/lib")))
            .filter(folder -> Files.exists(folder.resolve(TORCH)))
            .map(Path::toString)
            .findFirst()
            .orElse("the folder that does, or unset it");
    throw new StartupException(
        "%s is %s, which holds no %s. Set it to %s.".formatted(PATH, paths, TORCH, better));
  }

  /** Checks the version, and tells DJL what it would guess wrongly. */
  void prepare() {
    version()
        .ifPresent(
            found ->
                Versions.check(
                    "PyTorch", Versions.PYTORCH, folder + " holds", found, "Install that version"));
    // DJL's guess ends in "-precxx11", for which it has no JNI library.
    if (Utils.getEnvOrSystemProperty(FLAVOR, "").isEmpty()) {
      System.setProperty(FLAVOR, hasCuda() ? CUDA_FLAVOR : "cpu");
    }
    System.getProperties().putIfAbsent("PYTORCH_LIBRARY_EXCLUSION", NOT_FOR_JAVA);
    if (hasCuda() && Platform.isLinux()) {
      offerCudaRuntime();
    }
  }

  void warnIfNoGpuIsSeen() {
    if (hasCuda() && CudaUtils.getGpuCount() == 0) {
      LOG.warn(
          "The libtorch in {} is built for CUDA, but DJL sees no GPU and will use the CPU. Check that"
              + " nvidia-smi lists one, and that the folder of CUDA's runtime (cudart) is in {}.",
          folder,
          Platform.isWindows() ? "PATH" : "LD_LIBRARY_PATH");
    }
  }

  private boolean hasCuda() {
    return Files.exists(folder.resolve(System.mapLibraryName("torch_cuda")));
  }

  /** From beside the folder: build-version in libtorch's zip, version.py in Python's package. */
  private Optional<String> version() {
    for (String name : List.of("build-version", "version.py")) {
      try {
        Matcher version = VERSION.matcher(Files.readString(folder.resolveSibling(name)));
        if (version.find()) {
          return Optional.of(version.group(1));
        }
      } catch (IOException e) {
        LOG.debug("There is no {} beside {}", name, folder, e);
      }
    }
    return Optional.empty();
  }

  /**
   * DJL counts GPUs through a library that it expects to find as libcudart. The zip has it under a
   * hashed name, and pip puts it in a package of its own.
   */
  private void offerCudaRuntime() {
    for (Path place : List.of(folder, folder.resolve("../../nvidia/cuda_runtime/lib"))) {
      try (Stream<Path> files = Files.list(place)) {
        Optional<Path> runtime =
            files
                .filter(file -> file.getFileName().toString().matches("libcudart.*\\.so[.\\d]*"))
                .findFirst();
        if (runtime.isPresent()) {
          Path links = Files.createTempDirectory("solvent-cudart");
          links.toFile().deleteOnExit();
          Files.createSymbolicLink(links.resolve("libcudart.so"), runtime.get())
              .toFile()
              .deleteOnExit();
          NativeLibrary.addSearchPath("cudart", links.toString());
          return;
        }
      } catch (IOException e) {
        LOG.debug("CUDA's runtime cannot be taken from {}", place, e);
      }
    }
  }
}
