package dev.solvent.autodiff;

import java.util.List;
import java.util.function.BinaryOperator;
import java.util.function.UnaryOperator;

/**
 * A complex tensor, as its real and imaginary parts, in float64 or float32.
 *
 * <p>A complex variable is a real tensor with a last axis of size 2: see it as complex with {@link
 * #ofPairs}. The gradient of a real objective then holds ∂f/∂re and ∂f/∂im in the same layout.
 */
public record ComplexTensor(Tensor real, Tensor imaginary) {
  /** Joins two parts of the same shape and type. */
  public ComplexTensor {
    if (!real.shape().equals(imaginary.shape())) {
      throw Failures.shapes("ComplexTensor", "the parts need the same shape", real, imaginary);
    }
    if (real.dataType() != imaginary.dataType()) {
      throw Failures.mixedTypes("ComplexTensor", real, imaginary);
    }
  }

  /** Returns a real tensor as a complex one. */
  public static ComplexTensor ofReal(Tensor real) {
    return new ComplexTensor(real, real.zerosLike());
  }

  /** Reads a tensor whose last axis holds the real and the imaginary part. */
  public static ComplexTensor ofPairs(Tensor pairs) {
    if (pairs.rank() == 0 || pairs.size(-1) != 2) {
      throw Failures.shapes(
          "ofPairs", "the last axis needs size 2, for the real and imaginary part", pairs);
    }
    int last = pairs.rank() - 1;
    return new ComplexTensor(Selection.select(pairs, last, 0), Selection.select(pairs, last, 1));
  }

  /** Returns the tensor whose last axis holds the real and the imaginary part. */
  public Tensor toPairs() {
    return Tensor.stack(-1, List.of(real, imaginary));
  }

  /** Applies a real linear op to both parts: a reshape, slice, sum or trace, for example. */
  public ComplexTensor mapParts(UnaryOperator<Tensor> linear) {
    return new ComplexTensor(linear.apply(real), linear.apply(imaginary));
  }

  /** Returns the sum. */
  public ComplexTensor add(ComplexTensor other) {
    return new ComplexTensor(real.add(other.real), imaginary.add(other.imaginary));
  }

  /** Returns the difference. */
  public ComplexTensor sub(ComplexTensor other) {
    return new ComplexTensor(real.sub(other.real), imaginary.sub(other.imaginary));
  }

  /** Returns the product, element by element. */
  public ComplexTensor mul(ComplexTensor other) {
    return product(other, Tensor::mul);
  }

  /** Returns the quotient, element by element. */
  public ComplexTensor div(ComplexTensor other) {
    Tensor denominator = other.absSquared();
    return mul(other.conjugate()).mapParts(part -> part.div(denominator));
  }

  /** Returns the matrix product. */
  public ComplexTensor matMul(ComplexTensor other) {
    return product(other, Tensor::matMul);
  }

  /** Returns the inner product Σ conj(this) other. */
  public ComplexTensor dot(ComplexTensor other) {
    return conjugate().product(other, Tensor::dot);
  }

  /** Returns the complex conjugate. */
  public ComplexTensor conjugate() {
    return new ComplexTensor(real, imaginary.neg());
  }

  /** Returns the conjugate transpose of a matrix or of each in a batch. */
  public ComplexTensor adjoint() {
    return conjugate().mapParts(Tensor::matrixTranspose);
  }

  /** Returns the exponential of each element. */
  public ComplexTensor exp() {
    Tensor modulus = real.exp();
    return new ComplexTensor(modulus.mul(imaginary.cos()), modulus.mul(imaginary.sin()));
  }

  /** Returns the modulus of each element. */
  public Tensor abs() {
    return toPairs().norm(-1);
  }

  /** Returns the squared modulus of each element. */
  public Tensor absSquared() {
    return real.square().add(imaginary.square());
  }

  /** Returns the argument of each element, from -π to π. */
  public Tensor angle() {
    return imaginary.atan2(real);
  }

  private ComplexTensor product(ComplexTensor other, BinaryOperator<Tensor> times) {
    return new ComplexTensor(
        times.apply(real, other.real).sub(times.apply(imaginary, other.imaginary)),
        times.apply(real, other.imaginary).add(times.apply(imaginary, other.real)));
  }
}
