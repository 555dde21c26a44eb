package dev.solvent.manifolds.internal.geometry;

import static dev.solvent.manifolds.internal.geometry.Algebra.VECTOR;
import static dev.solvent.manifolds.internal.geometry.Algebra.any;
import static dev.solvent.manifolds.internal.geometry.Algebra.dot;
import static dev.solvent.manifolds.internal.geometry.Algebra.epsilon;
import static dev.solvent.manifolds.internal.geometry.Algebra.length;

import dev.solvent.autodiff.Tensor;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * The hyperboloid x₀² - ‖s‖² = 1. The textbook formulas subtract products of the size x₀², and have
 * no digits left at a distance of 18 from the origin. These read only the spatial part s, and are
 * arranged to lose no more than rounding s did.
 */
public final class Hyperbolic implements Metric {
  /** Returns all but the first entry of each vector. */
  public static Tensor spatial(Tensor x) {
    return x.slice(-1, 1, x.size(-1));
  }

  /** Returns the x₀ that belongs to a spatial part. */
  public static Tensor height(Tensor s) {
    return dot(s, s).add(1).sqrt();
  }

  /** Returns the point with a spatial part. */
  public static Tensor point(Tensor s) {
    return Tensor.concat(-1, List.of(height(s), s));
  }

  /** Returns the point of the Poincaré ball for a spatial part. */
  public static Tensor toBall(Tensor s) {
    return s.div(height(s).add(1));
  }

  /** Returns where a point goes under the translation from the origin to the spatial part s. */
  public static Tensor translate(Tensor s, Tensor point) {
    return point(new Frame(s).carry(spatial(point)));
  }

  @Override
  public int[] axes() {
    return VECTOR;
  }

  /**
   * For radii r and r′ and directions u and u′, the chord 2 sinh(d/2) is the hypotenuse of 2
   * sinh((r - r′)/2) and √(sinh r sinh r′) ‖u - u′‖. Near the origin, where u has no derivative,
   * the ball's formula takes over.
   */
  @Override
  public Tensor distance(Tensor x, Tensor y) {
    Bearing a = Bearing.of(spatial(x));
    Bearing b = Bearing.of(spatial(y));
    Tensor radial = a.growth().div(b.growth()).sub(b.growth().div(a.growth()));
    Tensor angular = length(a.direction().sub(b.direction())).mul(a.root()).mul(b.root());
    Tensor chord = length(Tensor.concat(-1, List.of(radial, angular)));
    Tensor central = a.central().add(b.central());
    if (any(central)) {
      chord = Tensor.where(central, chordInBall(spatial(x), spatial(y)), chord);
    }
    return chord.mul(0.5).asinh().mul(2);
  }

  @Override
  public Tensor exp(Tensor x, Tensor v) {
    Frame frame = new Frame(spatial(x));
    Tensor w = frame.atOrigin(spatial(v));
    return point(frame.carry(w.mul(Ratios.sinh(dot(w, w)))));
  }

  @Override
  public Tensor log(Tensor x, Tensor y) {
    Tensor seen = new Frame(spatial(x).neg()).carry(spatial(y));
    return fromOrigin(spatial(x), seen.mul(Ratios.asinh(dot(seen, seen))));
  }

  /**
   * By way of the origin, with a turn for the triangle that this encloses. For the points p and q
   * of the ball, the turn is the Cayley transform of (qpᵀ - pqᵀ) / (1 - p·q).
   */
  @Override
  public Tensor transport(Tensor x, Tensor y, Tensor v) {
    Tensor p = toBall(spatial(x));
    Tensor step = toBall(spatial(y)).sub(p);
    UnaryOperator<Tensor> wedge = w -> step.mul(dot(p, w)).sub(p.mul(dot(step, w)));
    Tensor roomAtX = room(spatial(x));
    Tensor roomAtY = room(spatial(y));
    Tensor gap = dot(step, step);
    Tensor w = coordinates(x, v);
    Tensor once = wedge.apply(w);
    Tensor turn = wedge.apply(once).mul(2).sub(once.mul(gap.add(roomAtX).add(roomAtY)));
    return fromOrigin(spatial(y), w.add(turn.div(gap.add(roomAtX.mul(roomAtY)))));
  }

  @Override
  public Tensor tangent(Tensor x, Tensor v) {
    Tensor s = spatial(x);
    Tensor rise = dot(s.div(height(s)), spatial(v));
    return Tensor.concat(-1, List.of(rise, spatial(v).add(rise.zerosLike())));
  }

  @Override
  public Tensor coordinates(Tensor x, Tensor v) {
    return new Frame(spatial(x)).atOrigin(spatial(v));
  }

  @Override
  public Tensor scatter(Tensor x, Tensor noise) {
    return fromOrigin(spatial(x), spatial(noise));
  }

  @Override
  public Tensor gradient(Tensor x, Tensor euclidean) {
    Tensor s = spatial(x);
    Tensor height = height(s);
    Tensor bySpatial = spatial(euclidean).add(s.mul(euclidean.slice(-1, 0, 1).div(height)));
    Tensor outward = dot(s, bySpatial);
    return Tensor.concat(-1, List.of(outward.mul(height), bySpatial.add(s.mul(outward))));
  }

  /** The tangent vector at a point that is parallel to w at the origin. */
  private static Tensor fromOrigin(Tensor s, Tensor w) {
    Tensor rise = dot(s, w);
    return Tensor.concat(-1, List.of(rise, w.add(toBall(s).mul(rise))));
  }

  /** 1 - ‖p‖² for the point p of the ball. */
  private static Tensor room(Tensor s) {
    return height(s).add(1).reciprocal().mul(2);
  }

  private static Tensor chordInBall(Tensor s, Tensor t) {
    return length(toBall(s).sub(toBall(t)))
        .mul(height(s).add(1).sqrt())
        .mul(height(t).add(1).sqrt());
  }

  /** A point at the radius r: its direction, √(sinh r) and e^(r/2), unless it is central. */
  private record Bearing(Tensor central, Tensor direction, Tensor root, Tensor growth) {
    static Bearing of(Tensor s) {
      Tensor length = length(s);
      Tensor central = length.lt(Math.pow(epsilon(s), 0.25));
      Tensor sinh = length.add(central);
      return new Bearing(
          central, s.div(sinh), sinh.sqrt(), sinh.add(sinh.square().add(1).sqrt()).sqrt());
    }
  }

  /**
   * The translation that takes the origin to a point. It splits vectors along an axis, which is the
   * point's direction far out, and just its spatial part near the origin.
   */
  private static final class Frame {
    private final Tensor s;
    private final Tensor far;
    private final Tensor scale;
    private final Tensor axis;
    private final Tensor height;

    Frame(Tensor s) {
      Tensor square = dot(s, s);
      this.s = s;
      far = square.gt(1);
      scale = Tensor.where(far, square, s.constant(1)).sqrt();
      axis = s.div(scale);
      height = square.add(1).sqrt();
    }

    /** The vector at the origin that is parallel to the one with this spatial part at the point. */
    Tensor atOrigin(Tensor v) {
      Tensor along = axis.mul(dot(axis, v));
      Tensor near = height.mul(height.add(1)).reciprocal().neg().add(1);
      return v.sub(along).add(along.mul(Tensor.where(far, height.reciprocal(), near)));
    }

    /**
     * The image of the point with the spatial part z. Far out, its part along the axis is x₀ b +
     * ‖s‖ z₀ for b = axis·z. If b is negative those cancel, so their difference of squares is used,
     * with z measured from -s if it is nearer to that than to the origin.
     */
    Tensor carry(Tensor z) {
      Tensor b = dot(axis, z);
      Tensor z0 = height(z);
      Tensor back = far.mul(b.lt(0));
      Tensor shifted = back.mul(b.lt(scale.mul(-0.5)));
      Tensor offset = z.add(s.mul(shifted));
      Tensor along = dot(axis, offset);
      Tensor across = offset.sub(axis.mul(along));

      Tensor ratio = b.div(scale);
      Tensor onward = ratio.add(z0).add(b.mul(scale.div(height.add(1))));
      Tensor excess = Tensor.where(shifted, along, b.add(scale));
      Tensor conjugate = Tensor.where(back, height.mul(ratio).sub(z0), s.constant(1));
      Tensor backward = excess.div(scale).mul(ratio.sub(1)).sub(dot(across, across)).div(conjugate);
      return across.add(s.mul(Tensor.where(back, backward, onward)));
    }
  }
}
