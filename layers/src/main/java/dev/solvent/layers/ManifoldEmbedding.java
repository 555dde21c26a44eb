package dev.solvent.layers;

import static java.util.Objects.requireNonNull;

import ai.djl.MalformedModelException;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.AbstractBlock;
import ai.djl.nn.Parameter;
import ai.djl.training.ParameterStore;
import ai.djl.training.optimizer.Optimizer;
import ai.djl.training.tracker.Tracker;
import ai.djl.util.PairList;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.layers.internal.embedding.EmbeddingOptimizer;
import dev.solvent.layers.internal.embedding.EmbeddingRows;
import dev.solvent.layers.internal.embedding.TableWatch;
import dev.solvent.manifolds.Geometry;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * A table of points of a {@link Geometry}, which maps ids to their points.
 *
 * <p>Its rows move along geodesics, in the direction that is steepest in the metric, so they are on
 * the manifold at every step. Train it with {@link #optimizer} in a DJL {@code Trainer}, or with
 * {@link #step} in a loop of your own. An ordinary optimizer would take the rows off the manifold,
 * and a warning says so.
 */
public final class ManifoldEmbedding extends AbstractBlock {
  private static final byte VERSION = 1;

  private final Geometry geometry;
  private final int size;
  private final double maxStep;
  private final Parameter table;
  private final TableWatch watch = new TableWatch();

  private ManifoldEmbedding(Geometry geometry, Builder builder) {
    super(VERSION);
    this.geometry = geometry;
    size = builder.size;
    maxStep = builder.maxStep;
    double spread = builder.spread;
    // No initializer of a training configuration applies to this type.
    table =
        addParameter(
            Parameter.builder()
                .setName("embedding")
                .setType(Parameter.Type.OTHER)
                .optShape(new Shape(size).addAll(geometry.shape()))
                .optInitializer(
                    (manager, shape, type) ->
                        EmbeddingRows.nearOrigin(geometry, spread, manager, shape, type))
                .build());
  }

  /** Returns a builder, which needs a geometry and a size. */
  public static Builder builder() {
    return new Builder();
  }

  /** Returns the whole table, with a row for each id. */
  public NDArray points() {
    return table.getArray();
  }

  /** Returns the points of an array of ids, as the forward pass does, in the manager of the ids. */
  public Tensor lookUp(NDArray ids) {
    return select(points(), ids, TorchAutograd.isCollecting());
  }

  /**
   * Takes a step of Riemannian SGD with the gradient that backward passes have left, and clears
   * that gradient. Rows with none cost next to nothing.
   *
   * @throws ArithmeticException if the gradient is not finite; the table then stays as it was
   */
  public void step(double rate) {
    try (NDArray gradient = points().getGradient()) {
      descend(points(), gradient, rate);
    }
  }

  /** Returns Riemannian SGD, for a network with no other weights to train. */
  public Optimizer optimizer(Tracker rate) {
    return new EmbeddingOptimizer(table, this::descend, rate, null);
  }

  /**
   * Returns an optimizer that moves this table by Riemannian SGD, and hands every other weight to
   * the given one, which may be that of another table.
   */
  public Optimizer optimizer(Tracker rate, Optimizer others) {
    return new EmbeddingOptimizer(table, this::descend, rate, requireNonNull(others, "others"));
  }

  @Override
  public Shape[] getOutputShapes(Shape[] inputShapes) {
    return new Shape[] {inputShapes[0].addAll(geometry.shape())};
  }

  @Override
  protected NDList forwardInternal(
      ParameterStore store, NDList inputs, boolean training, PairList<String, Object> params) {
    NDArray ids = inputs.singletonOrThrow();
    return new NDList(
        select(store.getValue(table, ids.getDevice(), training), ids, training).array());
  }

  @Override
  protected void saveMetadata(DataOutputStream out) throws IOException {
    out.writeUTF(contents());
    super.saveMetadata(out);
  }

  @Override
  protected void loadMetadata(byte version, DataInputStream in)
      throws IOException, MalformedModelException {
    if (version != VERSION) {
      throw new MalformedModelException(
          "This release cannot read version " + version + " of an embedding table");
    }
    String saved = in.readUTF();
    if (!saved.equals(contents())) {
      throw new MalformedModelException(
          "The saved table holds " + saved + ", but this one " + contents());
    }
    super.loadMetadata(version, in);
  }

  private Tensor select(NDArray points, NDArray ids, boolean training) {
    if (training) {
      watch.passOn(points);
    }
    return EmbeddingRows.select(points, ids);
  }

  private void descend(NDArray points, NDArray gradient, double rate) {
    watch.stepped();
    EmbeddingRows.descend(geometry, points, gradient, rate, maxStep);
  }

  private String contents() {
    return size + " points of " + geometry;
  }

  /** Builds a {@link ManifoldEmbedding}. */
  public static final class Builder {
    private @Nullable Geometry geometry;
    private int size;
    private double spread = 1e-3;
    private double maxStep = 1;

    private Builder() {}

    /** Sets the space that the points lie in. */
    public Builder setGeometry(Geometry geometry) {
      this.geometry = geometry;
      return this;
    }

    /** Sets the number of rows. Ids run from 0 to one less. */
    public Builder setSize(int size) {
      this.size = size;
      return this;
    }

    /**
     * Sets how far the rows start from a common origin, in each direction: 0.001 unless set. The
     * engine's seed decides where.
     */
    public Builder optSpread(double spread) {
      this.spread = spread;
      return this;
    }

    /** Sets the greatest distance that a row moves in one step: 1 unless set. */
    public Builder optMaxStep(double distance) {
      maxStep = distance;
      return this;
    }

    /** Returns the table, still to be initialized. */
    public ManifoldEmbedding build() {
      if (geometry == null || size < 1) {
        throw new IllegalArgumentException(
            "An embedding needs setGeometry, and setSize with at least 1");
      }
      if (!(spread > 0 && Double.isFinite(spread) && maxStep > 0)) {
        throw new IllegalArgumentException(
            "The spread and the maximum step must be positive, not " + spread + " and " + maxStep);
      }
      return new ManifoldEmbedding(geometry, this);
    }
  }
}
