package dev.solvent.autodiff;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Shortcuts;
import dev.solvent.autodiff.internal.SmallArrays;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An immutable array of float32 or float64 numbers whose ops can be differentiated.
 *
 * <p>Ops broadcast as NumPy's do, and negative axes and positions count from the end. Operands must
 * have the same type; a Java number takes the type of the tensor. A bad shape throws {@link
 * IllegalArgumentException} with the op and the shapes.
 *
 * <p>Inside an {@link Autodiff} evaluation, results are freed when the evaluation ends. Outside
 * one, a result joins the manager of the op's first operand, and PyTorch's own autograd records the
 * op as it does DJL's.
 */
public final class Tensor {
  private static final Kernel ITEM = Kernel.of("x: Tensor", "float(x)");
  private static final Kernel CLONE =
      Kernel.of("x: Tensor", "torch.clone(x, memory_format=0)", Shortcuts.copy());

  /** The op that made this tensor, if it depends on a variable, and which of its outputs it is. */
  final @Nullable Node node;

  final int port;
  private final NDArray array;

  /** The batch that this stands for, if it is a member in the sense of {@link Batching}. */
  private final @Nullable Tensor whole;

  Tensor(NDArray array, @Nullable Node node, int port) {
    this(array, node, port, null);
  }

  private Tensor(NDArray array, @Nullable Node node, int port, @Nullable Tensor whole) {
    this.whole = whole;
    this.array = array;
    this.node = node;
    this.port = port;
  }

  /** Wraps a dense float32 or float64 array as a constant, without copying it. */
  public static Tensor of(NDArray array) {
    if (array.isReleased()) {
      throw Failures.freed();
    }
    NativeArrays.torchType(array.getDataType());
    if (array.isSparse()) {
      throw new IllegalArgumentException(
          "A Tensor is dense; use SparseMatrix for a sparse constant");
    }
    return new Tensor(array, null, 0);
  }

  /** Wraps several arrays, as the point of a function of several arguments. */
  public static List<Tensor> listOf(NDArray... arrays) {
    return Arrays.stream(arrays).map(Tensor::of).toList();
  }

  /**
   * Returns the array behind this tensor.
   *
   * @throws IllegalStateException if the tape is recording this tensor, as DJL's ops on the array
   *     would drop out of the derivative
   */
  public NDArray array() {
    NDArray checked = checkedArray(Tape.active());
    if (node != null && node.tape.isRecording()) {
      throw new IllegalStateException(
          "This Tensor depends on a variable, and ops on its NDArray would be missing from the derivative. Use Tensor ops or an Operation, or call stopGradient() first.");
    }
    return checked;
  }

  /** Returns whether the tape holds this tensor constant: it depends on no variable. */
  public boolean isConstant() {
    return whole().node == null;
  }

  /** Returns the shape. */
  public Shape shape() {
    return whole == null ? live().getShape() : whole.shape().slice(1);
  }

  /** Returns the type: float32 or float64. */
  public DataType dataType() {
    return live().getDataType();
  }

  /** Returns the number of axes. */
  public int rank() {
    return shape().dimension();
  }

  /** Returns the number of elements. */
  public long size() {
    return shape().size();
  }

  /** Returns the length of an axis. */
  public long size(int axis) {
    return shape().get(Axes.one("size", this, axis));
  }

  /** Returns the only element, to branch on or print. No derivative flows through it. */
  public double toDouble() {
    if (size() != 1) {
      throw Failures.shapes("toDouble", "it needs exactly one element", this);
    }
    NDArray one = checkedArray(Tape.active());
    return SmallArrays.isSmall(one) ? NativeArrays.toDoubles(one)[0] : ITEM.number(one);
  }

  /** Returns the elements, row by row. No derivative flows through them. */
  public double[] toDoubles() {
    return NativeArrays.toDoubles(checkedArray(Tape.active()));
  }

  // Constants, in the type and on the device of this tensor

  /** Returns a scalar constant of this type. */
  public Tensor constant(double value) {
    return Constants.full(this, new long[0], value);
  }

  /** Returns a constant vector of this type. */
  public Tensor constant(double[] values) {
    return constant(values, values.length);
  }

  /** Returns a constant of this type with the given values, row by row. */
  public Tensor constant(double[] values, long... shape) {
    return Constants.of(this, values, new Shape(shape.clone()));
  }

  /** Returns an identity matrix of this type. */
  public Tensor eye(long order) {
    return Constants.eye(this, order);
  }

  /** Returns zeros of this shape and type. */
  public Tensor zerosLike() {
    return Constants.full(this, shape().getShape(), 0);
  }

  /** Returns ones of this shape and type. */
  public Tensor onesLike() {
    return Constants.full(this, shape().getShape(), 1);
  }

  /** Returns the same values as a constant. */
  public Tensor stopGradient() {
    return Constants.STOP_GRADIENT.apply(this);
  }

  /** Converts to float32 or float64. */
  public Tensor toType(DataType type) {
    return Layout.toType(this, type);
  }

  // Arithmetic, element by element

  /** Returns this + other. */
  public Tensor add(Tensor other) {
    return Arithmetic.ADD.apply(this, other);
  }

  /** Returns this + number. */
  public Tensor add(double number) {
    return Arithmetic.add(this, number);
  }

  /** Returns this + factor · other, in one pass over memory. */
  public Tensor addScaled(Tensor other, double factor) {
    return Arithmetic.addScaled(this, other, factor);
  }

  /** Returns this - other. */
  public Tensor sub(Tensor other) {
    return Arithmetic.SUB.apply(this, other);
  }

  /** Returns this - number. */
  public Tensor sub(double number) {
    return Arithmetic.add(this, -number);
  }

  /** Returns this · other. */
  public Tensor mul(Tensor other) {
    return other == this ? square() : Arithmetic.MUL.apply(this, other);
  }

  /** Returns this · number. */
  public Tensor mul(double number) {
    return Arithmetic.mul(this, number);
  }

  /** Returns this / other. */
  public Tensor div(Tensor other) {
    return Arithmetic.DIV.apply(this, other);
  }

  /** Returns this / number. */
  public Tensor div(double number) {
    return Arithmetic.div(this, number);
  }

  /** Returns -this. */
  public Tensor neg() {
    return Arithmetic.NEG.apply(this);
  }

  /** Raises to a power. */
  public Tensor pow(Tensor exponent) {
    return Arithmetic.POW.apply(this, exponent);
  }

  /** Raises to a power. */
  public Tensor pow(double exponent) {
    return Arithmetic.pow(this, exponent);
  }

  /** Returns the square. */
  public Tensor square() {
    return Arithmetic.SQUARE.apply(this);
  }

  /** Returns 1 / this. */
  public Tensor reciprocal() {
    return Elementary.RECIPROCAL.apply(this);
  }

  /** Returns the square root. */
  public Tensor sqrt() {
    return Elementary.SQRT.apply(this);
  }

  /** Returns the cube root. */
  public Tensor cbrt() {
    return Elementary.CBRT.apply(this);
  }

  /** Returns eˣ. */
  public Tensor exp() {
    return Elementary.EXP.apply(this);
  }

  /** Returns eˣ - 1, accurately near 0. */
  public Tensor expm1() {
    return Elementary.EXPM1.apply(this);
  }

  /** Returns the natural logarithm. */
  public Tensor log() {
    return Elementary.LOG.apply(this);
  }

  /** Returns log(1 + x), accurately near 0. */
  public Tensor log1p() {
    return Elementary.LOG1P.apply(this);
  }

  /** Returns the sine. */
  public Tensor sin() {
    return Elementary.SIN.apply(this);
  }

  /** Returns the cosine. */
  public Tensor cos() {
    return Elementary.COS.apply(this);
  }

  /** Returns the tangent. */
  public Tensor tan() {
    return Elementary.TAN.apply(this);
  }

  /** Returns the inverse sine. */
  public Tensor asin() {
    return Elementary.ASIN.apply(this);
  }

  /** Returns the inverse cosine. */
  public Tensor acos() {
    return Elementary.ACOS.apply(this);
  }

  /** Returns the inverse tangent. */
  public Tensor atan() {
    return Elementary.ATAN.apply(this);
  }

  /** Returns the angle of the point (x, this), from -π to π. */
  public Tensor atan2(Tensor x) {
    return Elementary.ATAN2.apply(this, x);
  }

  /** Returns the hyperbolic sine. */
  public Tensor sinh() {
    return Elementary.SINH.apply(this);
  }

  /** Returns the hyperbolic cosine. */
  public Tensor cosh() {
    return Elementary.COSH.apply(this);
  }

  /** Returns the hyperbolic tangent. */
  public Tensor tanh() {
    return Elementary.TANH.apply(this);
  }

  /** Returns the inverse hyperbolic sine. */
  public Tensor asinh() {
    return Elementary.ASINH.apply(this);
  }

  /** Returns the inverse hyperbolic cosine. */
  public Tensor acosh() {
    return Elementary.ACOSH.apply(this);
  }

  /** Returns the inverse hyperbolic tangent. */
  public Tensor atanh() {
    return Elementary.ATANH.apply(this);
  }

  /** Returns 1 / (1 + e⁻ˣ). */
  public Tensor sigmoid() {
    return Elementary.SIGMOID.apply(this);
  }

  /** Returns log(1 + eˣ). */
  public Tensor softplus() {
    return Elementary.SOFTPLUS.apply(this);
  }

  // Corners and choices

  /** Returns the absolute value. Its derivative at 0 is 0. */
  public Tensor abs() {
    return Magnitudes.abs(this);
  }

  /** Returns -1, 0 or 1, as a constant. */
  public Tensor sign() {
    return Piecewise.SIGN.apply(this);
  }

  /** Returns max(x, 0). Its derivative at 0 is 0. */
  public Tensor relu() {
    return Piecewise.RELU.apply(this);
  }

  /** Returns the larger of each pair. A tie splits the derivative. */
  public Tensor maximum(Tensor other) {
    return Piecewise.MAXIMUM.apply(this, other);
  }

  /** Returns the larger of each element and a number. A tie halves the derivative. */
  public Tensor maximum(double number) {
    return maximum(constant(number));
  }

  /** Returns the smaller of each pair. A tie splits the derivative. */
  public Tensor minimum(Tensor other) {
    return Piecewise.MINIMUM.apply(this, other);
  }

  /** Returns the smaller of each element and a number. A tie halves the derivative. */
  public Tensor minimum(double number) {
    return minimum(constant(number));
  }

  /** Limits each element to a range. The derivative is 1 inside it and on its ends. */
  public Tensor clip(double low, double high) {
    return Piecewise.clip(this, low, high);
  }

  /** Returns 1 where this is below the other, and 0 elsewhere. */
  public Tensor lt(Tensor other) {
    return Piecewise.LESS.apply(this, other);
  }

  /** Returns 1 where this is below the number, and 0 elsewhere. */
  public Tensor lt(double number) {
    return lt(constant(number));
  }

  /** Returns 1 where this is at most the other, and 0 elsewhere. */
  public Tensor lte(Tensor other) {
    return Piecewise.LESS_OR_EQUAL.apply(this, other);
  }

  /** Returns 1 where this is at most the number, and 0 elsewhere. */
  public Tensor lte(double number) {
    return lte(constant(number));
  }

  /** Returns 1 where this is above the other, and 0 elsewhere. */
  public Tensor gt(Tensor other) {
    return Piecewise.GREATER.apply(this, other);
  }

  /** Returns 1 where this is above the number, and 0 elsewhere. */
  public Tensor gt(double number) {
    return gt(constant(number));
  }

  /** Returns 1 where this is at least the other, and 0 elsewhere. */
  public Tensor gte(Tensor other) {
    return Piecewise.GREATER_OR_EQUAL.apply(this, other);
  }

  /** Returns 1 where this is at least the number, and 0 elsewhere. */
  public Tensor gte(double number) {
    return gte(constant(number));
  }

  /** Returns 1 where this equals the other, and 0 elsewhere. */
  public Tensor eq(Tensor other) {
    return Piecewise.EQUAL.apply(this, other);
  }

  /** Returns 1 where this equals the number, and 0 elsewhere. */
  public Tensor eq(double number) {
    return eq(constant(number));
  }

  /**
   * Takes from {@code a} where the condition is not 0, and from {@code b} elsewhere. Both need
   * finite derivatives everywhere, even where they are not taken.
   */
  public static Tensor where(Tensor condition, Tensor a, Tensor b) {
    return Piecewise.where(condition, a, b);
  }

  // Reductions: over the given axes, or over all if none is given

  /** Returns the sum over the given axes, or over all. */
  public Tensor sum(int... axes) {
    return sum(axes, false);
  }

  /** As {@link #sum(int...)}; {@code keepDims} keeps the reduced axes with size 1. */
  public Tensor sum(int[] axes, boolean keepDims) {
    return Reductions.sum(this, axes, keepDims);
  }

  /** Returns the mean over the given axes, or over all. */
  public Tensor mean(int... axes) {
    return mean(axes, false);
  }

  /** As {@link #mean(int...)}; {@code keepDims} keeps the reduced axes with size 1. */
  public Tensor mean(int[] axes, boolean keepDims) {
    return Reductions.mean(this, axes, keepDims);
  }

  /** Returns the largest element over the given axes, or over all. Ties split the derivative. */
  public Tensor max(int... axes) {
    return max(axes, false);
  }

  /** As {@link #max(int...)}; {@code keepDims} keeps the reduced axes with size 1. */
  public Tensor max(int[] axes, boolean keepDims) {
    return Reductions.max(this, axes.clone(), keepDims);
  }

  /** Returns the smallest element over the given axes, or over all. Ties split the derivative. */
  public Tensor min(int... axes) {
    return min(axes, false);
  }

  /** As {@link #min(int...)}; {@code keepDims} keeps the reduced axes with size 1. */
  public Tensor min(int[] axes, boolean keepDims) {
    return Reductions.min(this, axes.clone(), keepDims);
  }

  /**
   * Returns the Euclidean or Frobenius norm over the given axes, or over all. Its derivative at 0
   * is 0.
   */
  public Tensor norm(int... axes) {
    return norm(axes, false);
  }

  /** As {@link #norm(int...)}; {@code keepDims} keeps the reduced axes with size 1. */
  public Tensor norm(int[] axes, boolean keepDims) {
    return Reductions.norm(this, axes, keepDims);
  }

  /** Returns log Σ eˣ, without overflow, over the given axes, or over all. */
  public Tensor logSumExp(int... axes) {
    return logSumExp(axes, false);
  }

  /** As {@link #logSumExp(int...)}; {@code keepDims} keeps the reduced axes with size 1. */
  public Tensor logSumExp(int[] axes, boolean keepDims) {
    return Reductions.logSumExp(this, axes, keepDims);
  }

  /**
   * Returns the running sums along each of the given axes in turn. Only a vector may go without.
   */
  public Tensor cumSum(int... axes) {
    return Reductions.cumSum(this, axes);
  }

  /** Returns eˣ / Σ eˣ along an axis. */
  public Tensor softmax(int axis) {
    return Reductions.softmax(this, axis);
  }

  /** Returns x - log Σ eˣ along an axis. */
  public Tensor logSoftmax(int axis) {
    return Reductions.logSoftmax(this, axis);
  }

  // Layout

  /** Returns the same elements in another shape. One length may be -1, for what remains. */
  public Tensor reshape(long... shape) {
    return Layout.reshape(this, shape);
  }

  /** Returns the same elements in another shape. */
  public Tensor reshape(Shape shape) {
    return reshape(shape.getShape());
  }

  /** Inserts an axis of size 1. */
  public Tensor expandDims(int axis) {
    return Layout.expandDims(this, axis);
  }

  /** Removes an axis of size 1. */
  public Tensor squeeze(int axis) {
    return Layout.squeeze(this, axis);
  }

  /** Repeats this tensor to fill a shape. */
  public Tensor broadcast(Shape shape) {
    return Layout.broadcast(this, shape);
  }

  /** Puts the axes in the given order, or reverses them if none is given. */
  public Tensor transpose(int... axes) {
    return Layout.transpose(this, axes);
  }

  /** Swaps the last two axes, which transposes each matrix of a batch. */
  public Tensor matrixTranspose() {
    return Layout.MATRIX_TRANSPOSE.apply(Axes.requireMatrices("matrixTranspose", this));
  }

  /** Reverses the elements along the given axes, or along all. */
  public Tensor flip(int... axes) {
    return Layout.flip(this, axes);
  }

  /** Joins tensors along an axis that they have. */
  public static Tensor concat(int axis, List<Tensor> parts) {
    return Layout.concat(axis, parts);
  }

  /** Joins tensors of one shape along a new axis. */
  public static Tensor stack(int axis, List<Tensor> parts) {
    return Layout.stack(axis, parts);
  }

  /** Cuts along an axis, which the parts lack. It undoes {@link #stack}. */
  public List<Tensor> unstack(int axis) {
    return Layout.unstack(this, axis);
  }

  /** Adds zeros at both ends of an axis. */
  public Tensor pad(int axis, long before, long after) {
    return Selection.pad(this, axis, before, after);
  }

  // Selection

  /**
   * Fixes the leading axes: of a matrix, {@code get(i)} is a row and {@code get(i, j)} an entry.
   */
  public Tensor get(long... position) {
    return Selection.get(this, position);
  }

  /** Returns the positions from {@code from} up to but not including {@code to} along an axis. */
  public Tensor slice(int axis, long from, long to) {
    return slice(axis, from, to, 1);
  }

  /** Returns every {@code step}-th position of a slice. */
  public Tensor slice(int axis, long from, long to, long step) {
    return Selection.slice(this, axis, from, to, step);
  }

  /** Returns the given positions along an axis. They may repeat. */
  public Tensor gather(int axis, int... positions) {
    return Selection.gather(this, axis, positions);
  }

  /** Returns the given integer positions along an axis, whose place their shape takes. */
  public Tensor gather(int axis, NDArray positions) {
    return Selection.gather(this, axis, positions);
  }

  /**
   * Picks along an axis with separate positions for each line: along axis 1 of a matrix, result (i,
   * k) is entry (i, positions(i, k)).
   */
  public Tensor gatherAlong(int axis, NDArray positions) {
    return Selection.gatherAlong(this, axis, positions);
  }

  /** Returns the diagonal of the last two axes. */
  public Tensor diagonal() {
    return diagonal(0);
  }

  /** Returns the diagonal that lies {@code offset} above the main one. */
  public Tensor diagonal(int offset) {
    return Selection.diagonal(this, offset);
  }

  /** Returns the matrix with the last axis on its diagonal. */
  public Tensor diagonalMatrix() {
    return diagonalMatrix(0);
  }

  /** Returns the square matrix with the last axis {@code offset} above its diagonal. */
  public Tensor diagonalMatrix(int offset) {
    return Selection.diagonalMatrix(this, offset);
  }

  /** Zeroes the entries above the diagonal. */
  public Tensor lowerTriangle() {
    return lowerTriangle(0);
  }

  /** Zeroes the entries above the diagonal that lies {@code offset} above the main one. */
  public Tensor lowerTriangle(int offset) {
    return Selection.lower(this, offset);
  }

  /** Zeroes the entries below the diagonal. */
  public Tensor upperTriangle() {
    return upperTriangle(0);
  }

  /** Zeroes the entries below the diagonal that lies {@code offset} above the main one. */
  public Tensor upperTriangle(int offset) {
    return Selection.upper(this, offset);
  }

  /** Returns the sum of the diagonal of the last two axes. */
  public Tensor trace() {
    return Axes.requireMatrices("trace", this).diagonal().sum(-1);
  }

  // Products

  /** Returns the matrix product of vectors, matrices or batches, as NumPy's {@code matmul} does. */
  public Tensor matMul(Tensor other) {
    return Products.matMul(this, other);
  }

  /** Returns the sum of the products of the elements of two tensors of one shape. */
  public Tensor dot(Tensor other) {
    return Products.dot(this, other);
  }

  /** Returns the outer product of two vectors. */
  public Tensor outer(Tensor other) {
    return Products.outer(this, other);
  }

  @Override
  public String toString() {
    return isFreed() ? "Tensor (freed)" : array.toString();
  }

  /** The array, for an op that runs while the given tape is active. */
  NDArray checkedArray(@Nullable Tape active) {
    if (whole != null) {
      throw new Batching.Impossible();
    }
    NDArray live = live();
    if (node != null && node.tape != active) {
      throw Failures.foreign();
    }
    return live;
  }

  /** Tensors off the tape that share no memory with the originals, in the given manager. */
  static List<Tensor> copies(List<Tensor> originals, NDManager manager) {
    return originals.stream()
        .map(each -> new Tensor(CLONE.array(manager, each.checkedArray(Tape.active())), null, 0))
        .toList();
  }

  /** A tensor that stands for each array along the first axis of a batch. */
  static Tensor member(Tensor whole) {
    return new Tensor(whole.array, null, 0, whole);
  }

  boolean isMember() {
    return whole != null;
  }

  /** The batch that this is a member of, or else this tensor. */
  Tensor whole() {
    return whole == null ? this : whole;
  }

  boolean isFreed() {
    return array.isReleased();
  }

  void free() {
    array.close();
  }

  private NDArray live() {
    if (isFreed()) {
      throw Failures.freed();
    }
    return array;
  }
}
