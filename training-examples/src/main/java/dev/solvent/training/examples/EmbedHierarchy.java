package dev.solvent.training.examples;

import ai.djl.engine.Engine;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.training.GradientCollector;
import com.google.gson.Gson;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Offline;
import dev.solvent.layers.ManifoldEmbedding;
import dev.solvent.manifolds.Geometry;
import dev.solvent.optimizers.internal.files.AtomicFiles;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/**
 * Embeds a hierarchy in hyperbolic space, so that each name lies nearer to its ancestors than to
 * any other name (Nickel and Kiela, Poincaré Embeddings for Learning Hierarchical Representations).
 */
public final class EmbedHierarchy {
  private static final int BATCHES_PER_EPOCH = 3;
  private static final int LARGEST_BATCH = 1000;
  private static final int STRANGERS = 30;
  private static final double PEAK_RATE = 0.1;
  private static final double MAX_STEP = 0.2;

  private final Hierarchy hierarchy;
  private final Geometry space;
  private final ManifoldEmbedding table;
  private final Random random;

  private EmbedHierarchy(Hierarchy hierarchy, HierarchyOptions options, NDManager manager) {
    this.hierarchy = hierarchy;
    random = new Random(options.seed());
    space = Geometry.hyperbolic(options.dimension());
    table =
        ManifoldEmbedding.builder()
            .setGeometry(space)
            .setSize(hierarchy.size())
            .optMaxStep(MAX_STEP)
            .build();
    Engine.getInstance().setRandomSeed(options.seed());
    // Leaves end up so far out that float32 could not tell neighbours apart.
    table.initialize(manager, DataType.FLOAT64, new Shape(1));
  }

  /** Prints how well the embedding gives the hierarchy back, as JSON. Try {@code --help}. */
  public static void main(String[] args) {
    Offline.enable();
    try {
      System.out.println(List.of(args).contains("--help") ? HierarchyOptions.USAGE : run(args));
    } catch (IllegalArgumentException | IOException e) {
      System.err.println(e.getMessage());
      System.exit(2);
    }
  }

  static String run(String... args) throws IOException {
    HierarchyOptions options = HierarchyOptions.parse(args);
    Hierarchy hierarchy = Hierarchy.read(options.pairs());
    try (NDManager manager = NDManager.newBaseManager()) {
      EmbedHierarchy embedding = new EmbedHierarchy(hierarchy, options, manager);
      embedding.train(options.epochs(), manager);
      Tensor points = Tensor.of(embedding.table.points()).stopGradient();
      if (options.plot() != null) {
        AtomicFiles.write(options.plot(), DiscPicture.svg(hierarchy, points));
      }
      return new Gson().toJson(Reconstruction.of(hierarchy, embedding.space, points));
    }
  }

  private void train(int epochs, NDManager manager) {
    List<Integer> order = new ArrayList<>(hierarchy.descendants());
    int batches = Math.max(Math.min(BATCHES_PER_EPOCH, order.size()), order.size() / LARGEST_BATCH);
    for (int epoch = 0; epoch < epochs; epoch++) {
      Collections.shuffle(order, random);
      for (int i = 0; i < batches; i++) {
        List<Integer> batch =
            order.subList(order.size() * i / batches, order.size() * (i + 1) / batches);
        try (NDManager step = manager.newSubManager();
            GradientCollector collector = Engine.getInstance().newGradientCollector()) {
          collector.backward(loss(batch, step).array());
        }
        table.step(rate((double) epoch / epochs));
      }
    }
  }

  /**
   * The branches must find their directions while they are still near the origin, since far out
   * they cannot pass each other. So the rate starts at a hundredth, and peaks only halfway.
   */
  private static double rate(double progress) {
    return PEAK_RATE * Math.min(Math.pow(100, Math.min(0, 2 * progress - 1)), 5 * (1 - progress));
  }

  /**
   * The cross-entropy of picking each ancestor, by nearness, from among some strangers. All the
   * ancestors of a name compete with the same strangers.
   */
  private Tensor loss(List<Integer> names, NDManager manager) {
    int[] strangers = new int[names.size() * STRANGERS];
    Arrays.setAll(strangers, i -> hierarchy.randomStranger(names.get(i / STRANGERS), random));
    int[] ancestors = names.stream().flatMapToInt(hierarchy::ancestors).toArray();
    int[] owners =
        IntStream.range(0, names.size())
            .flatMap(i -> hierarchy.ancestors(names.get(i)).map(ancestor -> i))
            .toArray();

    Tensor points = table.lookUp(manager.create(names.stream().mapToInt(name -> name).toArray()));
    Tensor others = table.lookUp(manager.create(strangers).reshape(-1, STRANGERS));
    Tensor crowding = space.distance(points.expandDims(1), others).neg().logSumExp(1);
    Tensor apart =
        space.distance(points.gather(0, owners), table.lookUp(manager.create(ancestors)));
    return apart.add(crowding.gather(0, owners)).softplus().sum();
  }
}
