package dev.solvent.autodiff.internal.startup;

import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.engine.Engine;
import ai.djl.ndarray.NDManager;
import ai.djl.pytorch.jni.LibUtils;
import dev.solvent.autodiff.Tensor;
import dev.solvent.testing.Jvm;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Starts a user's program on machines that are set up wrongly, or in another way. */
class StartupTest {
  @TempDir Path folder;
  private final Jvm jvm = new Jvm().unset("PYTORCH_LIBRARY_PATH").unset("SOLVENT_PROFILE");

  static final class Program {
    public static void main(String[] args) {
      try (NDManager manager = NDManager.newBaseManager()) {
        double norm = Tensor.of(manager.create(new double[] {3, 4})).norm().toDouble();
        System.out.println(norm + " from " + LibUtils.getLibtorchPath());
      } catch (StartupException e) {
        System.out.println(e.getMessage());
      }
    }
  }

  /** JUnit would warn of each link that it finds. */
  @AfterEach
  void removeLinks() throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path link : files.filter(Files::isSymbolicLink).toList()) {
        Files.delete(link);
      }
    }
  }

  private String said() throws Exception {
    var lines = jvm.run(Program.class).lines();
    assertThat(lines).hasSize(1);
    return lines.get(0);
  }

  /** The libtorch of this JVM, laid out as in Python's package. */
  private Path libtorch(String version) throws IOException {
    Engine.getEngine("PyTorch");
    Path lib = Files.createDirectories(folder.resolve("site packages/torch/lib"));
    try (Stream<Path> files = Files.list(Path.of(LibUtils.getLibtorchPath()))) {
      for (Path file : files.filter(each -> !each.toString().contains("djl_torch")).toList()) {
        Files.createSymbolicLink(lib.resolve(file.getFileName()), file);
      }
    }
    Files.writeString(
        lib.resolveSibling("version.py"), "import typing\n__version__ = '" + version + "'\n");
    jvm.set("PYTORCH_LIBRARY_PATH", lib).set("DJL_CACHE_DIR", folder.resolve("cache"));
    return lib;
  }

  @ParameterizedTest
  @CsvSource({
    "ai/djl/engine/api.properties, djl_version=0.33.0, ai.djl:api 0.36.0",
    "pytorch-engine.properties, djl_version=0.37.0, pytorch-engine 0.36.0",
    "jnilib/pytorch.properties, jni_version=2.5.1-0.36.0, pytorch-jni 2.7.1-0.36.0",
    "native/lib/pytorch.properties, version=2.7.10-20250101, pytorch-native-cpu 2.7.1"
  })
  void anotherVersionOfAJarIsNamed(String file, String content, String needed) throws Exception {
    Files.createDirectories(folder.resolve(file).getParent());
    Files.writeString(folder.resolve(file), content);
    // DJL's own provider comes first here, as when a user lists DJL ahead of Solvent.
    jvm.first(jvm.remove("pytorch-engine")).first(folder);
    assertThat(said()).contains(needed, content.substring(content.indexOf('=') + 1));
  }

  @ParameterizedTest
  @CsvSource({
    "pytorch-native-cpu, pytorch-native-cpu:2.7.1 with the classifier",
    "pytorch-engine, pytorch-engine:0.36.0"
  })
  void aMissingJarIsNamed(String jar, String advice) throws Exception {
    jvm.set("DJL_CACHE_DIR", folder).remove(jar);
    assertThat(said()).contains("not on the class path", advice);
  }

  @Test
  void aPlatformWithNoLibraryIsNamed() throws Exception {
    jvm.set("DJL_CACHE_DIR", folder).option("-Dos.arch=riscv64");
    assertThat(said()).contains("no native library for", "-riscv64", "linux-x86_64");
  }

  @Test
  void aCacheThatCannotBeWrittenIsNamed() throws Exception {
    Path file = Files.createFile(folder.resolve("file"));
    jvm.set("DJL_CACHE_DIR", file);
    assertThat(said()).contains(file.toString(), "DJL_CACHE_DIR");
  }

  @Test
  void theCudaProfileAloneSaysWhatToDo() throws Exception {
    jvm.set("SOLVENT_PROFILE", "cuda");
    assertThat(said()).contains("PYTORCH_LIBRARY_PATH is not set", "2.7.1", "CUDA 12.8");
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aLibtorchInAFolderNeedsOnlyItsPath() throws Exception {
    Path lib = libtorch("2.7.1+cpu");
    Files.writeString(lib.resolve("libnnapi_backend.so"), "cannot be loaded without Python");
    jvm.remove("pytorch-native-cpu");
    assertThat(said()).isEqualTo("5.0 from " + lib);
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aFolderThatWillNotDoIsNeverPassedOver() throws Exception {
    Path lib = libtorch("2.8.0+cu128");
    assertThat(said()).contains("PyTorch 2.7.1", "2.8.0+cu128");
    jvm.set("SOLVENT_PROFILE", "cuda");
    assertThat(said()).contains("for the CPU alone");
    jvm.set("PYTORCH_LIBRARY_PATH", lib.getParent());
    assertThat(said()).contains("holds no libtorch.so", "Set it to " + lib);
  }

  /** A library that asks for a glibc of the future meets the loader as ours does an old one. */
  @Test
  @EnabledOnOs(value = OS.LINUX, architectures = "amd64")
  void aGlibcThatIsTooOldIsNamed() throws Exception {
    Path library = libtorch("2.7.1").resolve("libc10.so");
    String bytes = Files.readString(library, StandardCharsets.ISO_8859_1);
    Files.delete(library);
    Files.writeString(
        library, bytes.replace("GLIBC_2.29", "GLIBC_2.99"), StandardCharsets.ISO_8859_1);
    assertThat(said()).containsPattern("needs glibc 2.99 or later, and this system has 2\\.\\d+");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "libc10.so: /lib64/libm.so.6: version `GLIBC_2.27' not found | glibc 2.29 or later",
        "libc10.so: libstdc++.so.6: version `GLIBCXX_3.4.26' not found | newer libstdc++",
        "libc10.so: Error loading shared library ld-linux-x86-64.so.2 | musl",
        "libc10.so: failed to map segment from shared object | DJL_CACHE_DIR"
      })
  void otherComplaintsOfTheLoaderAreExplained(String complaint, String reason) {
    assertThat(LoadFailures.ofLoader(complaint, false)).contains(reason);
  }
}
