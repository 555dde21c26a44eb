package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * Set: matrices [[R, t], [0, 1]] with a rotation R, so that a matrix product composes two motions.
 *
 * <p>Constraint: the rotation's, above the last row's error. Dissolving map: the rotation's, with t
 * kept and the last row put right.
 *
 * @param rotations the manifold of R: one matrix, or a stack
 */
record RigidMotions(Manifold rotations, int dimension) implements Manifold, Power.Batchable {
  @Override
  public String name() {
    return "rigidMotions";
  }

  @Override
  public Shape shape() {
    return leadingAxes().add(dimension + 1L, dimension + 1L);
  }

  @Override
  public Manifold batched(int copies) {
    return new RigidMotions(Power.of(rotations, copies), dimension);
  }

  @Override
  public Tensor constraint(Tensor x) {
    Tensor ofRotation = rotations.constraint(rotation(Checks.point(this, x)));
    Tensor ofLastRow = x.sub(corner(x)).slice(-2, dimension, dimension + 1L);
    return Tensor.concat(-2, List.of(ofRotation.pad(-1, 0, 1), ofLastRow));
  }

  @Override
  public Tensor dissolve(Tensor x, Tensor constraint) {
    return motion(rotations.dissolve(rotation(x), rotation(constraint)), translation(x));
  }

  @Override
  public NDArray randomPoint(NDManager manager, DataType type, long seed) {
    long[] translations = leadingAxes().add(dimension, 1).getShape();
    return RandomPoints.draw(
        manager,
        type,
        seed,
        random -> motion(random.point(rotations), random.gaussian(translations)));
  }

  @Override
  public Tensor finish(Tensor x) {
    return Workspace.compute(
        Checks.point(this, x), scratch -> motion(rotations.finish(rotation(x)), translation(x)));
  }

  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    UnaryOperator<Tensor> ofRotation = rotations.tangentProjection(rotation(x));
    return v -> aboveZeros(ofRotation.apply(rotation(v)), translation(v));
  }

  @Override
  public String toString() {
    return name() + shape();
  }

  private Shape leadingAxes() {
    return rotations.shape().slice(0, rotations.shape().dimension() - 2);
  }

  private Tensor rotation(Tensor x) {
    return x.slice(-2, 0, dimension).slice(-1, 0, dimension);
  }

  private Tensor translation(Tensor x) {
    return x.slice(-2, 0, dimension).slice(-1, dimension, dimension + 1L);
  }

  private Tensor motion(Tensor rotation, Tensor translation) {
    return aboveZeros(rotation, translation).add(corner(rotation));
  }

  private Tensor corner(Tensor like) {
    return like.eye(1).pad(0, dimension, 0).pad(1, dimension, 0);
  }

  private static Tensor aboveZeros(Tensor rotation, Tensor translation) {
    return Tensor.concat(-1, List.of(rotation, translation)).pad(-2, 0, 1);
  }
}
