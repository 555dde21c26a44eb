package dev.solvent.autodiff.internal;

import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import java.util.ArrayList;
import java.util.List;

/** Several tensors as one vector, and back. Both ways are differentiable. */
public final class Flattening {
  private Flattening() {}

  /** Returns the elements of each part in turn. */
  public static Tensor join(List<Tensor> parts) {
    List<Tensor> flat = parts.stream().map(part -> part.reshape(part.size())).toList();
    return flat.size() == 1 ? flat.get(0) : Tensor.concat(0, flat);
  }

  /** Cuts a vector into parts of the given shapes. */
  public static List<Tensor> split(Tensor vector, List<Shape> shapes) {
    List<Tensor> parts = new ArrayList<>();
    long start = 0;
    for (Shape shape : shapes) {
      parts.add(vector.slice(0, start, start + shape.size()).reshape(shape));
      start += shape.size();
    }
    return parts;
  }
}
