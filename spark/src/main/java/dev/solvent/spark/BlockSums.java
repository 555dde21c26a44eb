package dev.solvent.spark;

import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import com.esotericsoftware.kryo.DefaultSerializer;
import com.esotericsoftware.kryo.serializers.JavaSerializer;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Flattening;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToDoubleBiFunction;

/** The executors' side of a sum over rows: a partition's value, gradient or Hessian product. */
record BlockSums(Parcel<SparkRows.JointTerm> term, int width) implements Serializable {
  /** A point with its parts joined, and which derivative is wanted there. */
  @SuppressWarnings("ArrayRecordComponent")
  @DefaultSerializer(JavaSerializer.class) // Spark's Kryo cannot write a record by itself.
  record Request(
      DataType type, long[][] shapes, double[] point, int order, double[] direction, boolean first)
      implements Serializable {
    static Request at(List<Tensor> parts, Tensor flat, boolean first) {
      long[][] shapes = parts.stream().map(part -> part.shape().getShape()).toArray(long[][]::new);
      return new Request(flat.dataType(), shapes, flat.toDoubles(), 0, new double[0], first);
    }

    /** Asks for the value, followed by the gradient. */
    Request withGradient() {
      return new Request(type, shapes, point, 1, direction, first);
    }

    /** Asks for the Hessian's product with a vector. */
    Request along(double[] vector) {
      return new Request(type, shapes, point, 2, vector, false);
    }

    List<Tensor> split(NDManager manager, double[] values) {
      return Flattening.split(
          Tensor.of(NativeArrays.of(manager, type, new Shape(values.length), values)),
          Arrays.stream(shapes).map(Shape::new).toList());
    }
  }

  /** Returns one total, or none for an empty partition. Totals are in float64 for any point. */
  Iterator<double[]> over(Iterator<double[]> blocks, Request request) {
    if (!blocks.hasNext()) {
      return Collections.emptyIterator();
    }
    try (NDManager manager = Jobs.taskManager()) {
      SparkRows.JointTerm function = term.open();
      List<Tensor> point = request.split(manager, request.point());
      List<Tensor> direction =
          request.order() == 2 ? request.split(manager, request.direction()) : List.of();
      Tensor total = point.get(0).constant(0).toType(DataType.FLOAT64);
      try (Workspace scratch = Workspace.temporary(manager)) {
        for (boolean check = request.first(); blocks.hasNext(); check = false) {
          double[] block = blocks.next();
          Tensor rows =
              Tensor.of(
                  NativeArrays.of(
                      scratch.manager(),
                      request.type(),
                      new Shape(block.length / width, width),
                      block));
          if (check) {
            requireSum(function, point, rows);
          }
          total =
              total.add(
                  derivative(
                      parts -> function.apply(parts, rows), point, request.order(), direction));
          scratch.keepOnly(total);
        }
        return List.of(total.toDoubles()).iterator();
      }
    }
  }

  static double[] add(double[] a, double[] b) {
    double[] sum = new double[a.length];
    Arrays.setAll(sum, i -> a[i] + b[i]);
    return sum;
  }

  /** A mean, or a regulariser, would make the total depend on how the rows are split. */
  private static void requireSum(SparkRows.JointTerm function, List<Tensor> point, Tensor rows) {
    long count = rows.size(0);
    if (count < 2) {
      return;
    }
    ToDoubleBiFunction<Long, Long> over =
        (from, to) ->
            Autodiff.value(parts -> function.apply(parts, rows.slice(0, from, to)), point);
    double whole = over.applyAsDouble(0L, count);
    double front = over.applyAsDouble(0L, count / 2);
    double back = over.applyAsDouble(count / 2, count);
    double size = Math.abs(front) + Math.abs(back) + Math.abs(over.applyAsDouble(0L, 1L));
    if (Math.abs(whole - front - back) > 1e-3 * size) {
      throw new IllegalArgumentException(
          "The function is not a sum over the rows: a block gives "
              + (float) whole
              + ", but its halves "
              + (float) front
              + " and "
              + (float) back
              + ". Divide by count(), and add anything else, outside the sum.");
    }
  }

  private static Tensor derivative(
      Function<List<Tensor>, Tensor> f, List<Tensor> point, int order, List<Tensor> direction) {
    List<Tensor> pieces = new ArrayList<>();
    switch (order) {
      case 0 -> pieces.add(point.get(0).constant(Autodiff.value(f, point)));
      case 1 -> {
        Autodiff.ValueAndGradient<List<Tensor>> both = Autodiff.valueAndGradient(f, point);
        pieces.add(point.get(0).constant(both.value()));
        pieces.addAll(both.gradient());
      }
      default -> pieces.addAll(Autodiff.hvp(f, point, direction));
    }
    return Flattening.join(pieces).toType(DataType.FLOAT64);
  }
}
