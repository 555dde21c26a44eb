package dev.solvent.layers;

import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.core.Linear;
import dev.solvent.testing.Jvm;
import java.util.List;
import org.junit.jupiter.api.Test;

/** spark-submit opens the JDK's packages, and export must still not walk into them. */
class OpenedJdkTest {
  public static void main(String[] args) {
    try (NDManager manager = NDManager.newBaseManager()) {
      List<Object> held =
          List.of(Thread.currentThread(), Linear.class, Linear.class.getClassLoader());
      Block network =
          new SequentialBlock()
              .add(ManifoldDense.builder().setUnits(2).build())
              .addSingleton(x -> x.add(held.size()))
              .add(ManifoldGRUCell.builder().setStateSize(2).build());
      network.initialize(manager, DataType.FLOAT32, new Shape(1, 3));
      System.out.println(Constraints.export(network, manager).getChildren().keys());
    }
  }

  @Test
  void exportWorks() throws Exception {
    Jvm jvm = new Jvm();
    for (String name : List.of("lang", "lang.invoke", "lang.reflect", "util", "util.concurrent")) {
      jvm.option("--add-opens=java.base/java." + name + "=ALL-UNNAMED");
    }
    assertThat(jvm.run(OpenedJdkTest.class).lines())
        .containsExactly("[01Linear, 02LambdaBlock, 03RecurrentCell]");
  }
}
