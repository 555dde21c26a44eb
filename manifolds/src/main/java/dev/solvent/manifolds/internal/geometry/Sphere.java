package dev.solvent.manifolds.internal.geometry;

import static dev.solvent.manifolds.internal.geometry.Algebra.VECTOR;
import static dev.solvent.manifolds.internal.geometry.Algebra.any;
import static dev.solvent.manifolds.internal.geometry.Algebra.dot;
import static dev.solvent.manifolds.internal.geometry.Algebra.epsilon;
import static dev.solvent.manifolds.internal.geometry.Algebra.firstLargest;
import static dev.solvent.manifolds.internal.geometry.Algebra.length;

import dev.solvent.autodiff.Tensor;

/**
 * Unit vectors. Angles come from chords, since the arccosine loses half the digits near 0 and π.
 */
public final class Sphere implements Metric {
  @Override
  public int[] axes() {
    return VECTOR;
  }

  @Override
  public Tensor distance(Tensor x, Tensor y) {
    return length(x.sub(y)).atan2(length(x.add(y))).mul(2);
  }

  @Override
  public Tensor exp(Tensor x, Tensor v) {
    Tensor square = dot(v, v);
    Tensor y = x.sub(x.mul(square.mul(Ratios.versine(square)))).add(v.mul(Ratios.sin(square)));
    return y.div(length(y));
  }

  @Override
  public Tensor log(Tensor x, Tensor y) {
    Tensor cosine = dot(x, y);
    Tensor across = tangent(x, y.sub(x.mul(cosine.sign())));
    Tensor opposite = cosine.lt(0).mul(length(across).lt(epsilon(x)));
    if (any(opposite)) {
      across = Tensor.where(opposite, someDirection(x).mul(epsilon(x)), across);
    }
    return across.mul(Ratios.angleOverSine(dot(across, across), cosine));
  }

  @Override
  public Tensor transport(Tensor x, Tensor y, Tensor v) {
    Tensor path = log(x, y);
    Tensor square = dot(path, path);
    Tensor turn = path.mul(Ratios.versine(square)).add(x.mul(Ratios.sin(square)));
    return v.sub(turn.mul(dot(path, v)));
  }

  @Override
  public Tensor tangent(Tensor x, Tensor v) {
    return v.sub(x.mul(dot(x, v)));
  }

  /** A unit tangent vector, toward the axis that x is farthest from. */
  private Tensor someDirection(Tensor x) {
    Tensor direction = tangent(x, firstLargest(x.abs().neg(), -1));
    return direction.div(length(direction));
  }
}
