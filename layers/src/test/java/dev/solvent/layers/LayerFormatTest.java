package dev.solvent.layers;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.djl.MalformedModelException;
import ai.djl.ndarray.NDList;
import ai.djl.nn.Block;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.testing.WithManager;
import java.io.IOException;
import java.io.InputStream;
import org.junit.jupiter.api.Test;

class LayerFormatTest extends WithManager {
  private static DenseBuilder<ManifoldDense> dense() {
    return ManifoldDense.builder().setUnits(2).optManifold(Manifolds::oblique).optScale(2);
  }

  private byte[] version1() throws IOException {
    try (InputStream fixture = getClass().getResourceAsStream("/layer-v1.bin")) {
      return fixture.readAllBytes();
    }
  }

  @Test
  void version1Opens() throws Exception {
    Block loaded = Nets.load(dense().build(), manager, version1());
    assertClose(
        Nets.run(loaded, new NDList(manager.create(new float[] {1, 2, 3})), false).head(),
        vector(4.4 + 1, 6 - 1),
        1e-6);
  }

  @Test
  void version1WithGainsOpens() throws Exception {
    byte[] saved;
    try (InputStream fixture = getClass().getResourceAsStream("/layer-v1-gain.bin")) {
      saved = fixture.readAllBytes();
    }
    Block loaded = Nets.load(dense().optGain(true).build(), manager, saved);
    assertClose(
        Constraints.weight(loaded, "weight", manager).flatten(), vector(0, 3, 4, -2, 0, 0), 1e-6);
    assertThatThrownBy(() -> Nets.load(dense().build(), manager, saved))
        .hasMessageContaining("weight_gain");
  }

  @Test
  void theWrongArchitectureNamesTheFirstParameterThatDiffers() throws Exception {
    byte[] saved = version1();
    assertThatThrownBy(() -> Nets.load(dense().setUnits(4).build(), manager, saved))
        .isInstanceOf(MalformedModelException.class)
        .hasMessageContainingAll("weight of shape (2, 3)", "weight of shape (4, 3)");
    assertThatThrownBy(
            () -> Nets.load(dense().optManifold(Manifolds::stiefel).build(), manager, saved))
        .hasMessageContainingAll("on oblique", "on stiefel");
    assertThatThrownBy(() -> Nets.load(dense().optScale(3).build(), manager, saved))
        .hasMessageContainingAll("times 2.0", "times 3.0");
    assertThatThrownBy(() -> Nets.load(dense().optBias(false).build(), manager, saved))
        .hasMessageContainingAll("bias of shape (2)", "none");
    assertThatThrownBy(() -> Nets.load(dense().buildUnconstrained(), manager, saved))
        .isInstanceOf(MalformedModelException.class);
  }

  @Test
  void aPlainOrNewerFileIsRefused() throws Exception {
    byte[] plain =
        Nets.save(Constraints.export(Nets.load(dense().build(), manager, version1()), manager));
    assertThatThrownBy(() -> Nets.load(dense().build(), manager, plain))
        .hasMessageContaining("Constraints.constrain");
    byte[] newer = version1();
    newer[4] = 2;
    assertThatThrownBy(() -> Nets.load(dense().build(), manager, newer))
        .hasMessageContaining("format 2");
  }
}
