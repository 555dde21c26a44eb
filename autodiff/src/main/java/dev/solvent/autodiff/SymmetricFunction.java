package dev.solvent.autodiff;

import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.TorchAutograd;
import java.util.function.Supplier;

/**
 * Hands the derivatives of a {@link Spectrum} to both kinds of autograd. The tape takes them as
 * rules. PyTorch takes no rules, so it gets the terms of a Taylor series in A - stopGradient(A),
 * which add zero to the value. A third derivative goes through the eigenvectors.
 */
final class SymmetricFunction {
  private static final Kernel ALIAS = Kernel.of("x: Tensor", "torch.alias(x)");

  private final String op;
  private final Tensor a;
  private final double exponent;
  private final boolean tracked;

  private SymmetricFunction(String op, Tensor a, double exponent) {
    this.op = op;
    this.a = a;
    this.exponent = exponent;
    tracked = TorchAutograd.tracks(a.checkedArray(Tape.active()));
  }

  static Tensor of(String op, Tensor symmetric, double exponent) {
    return symmetric.isMember()
        ? Tensor.member(of(op, symmetric.whole(), exponent))
        : new SymmetricFunction(op, symmetric, exponent).value();
  }

  private Tensor value() {
    Spectrum spectrum = new Spectrum(op, a.stopGradient(), exponent);
    Tensor value = spectrum.value();
    if (a.isConstant() && !tracked) {
      return value;
    }
    Spectrum.First first = spectrum.new First();
    if (tracked) {
      Tensor change = change();
      value = value.add(first.along(change));
      if (TorchAutograd.isSecondOrder()) {
        value = value.addScaled(first.next().along(change, change), 0.5);
      }
    }
    return recorded(value, (g, inputs, y, index) -> derivative(first, g), a);
  }

  /** The derivative along e. It is its own adjoint, and so is the second in each direction. */
  private Tensor derivative(Spectrum.First first, Tensor e) {
    Tensor value;
    if (!tracked) {
      value = first.along(offTape(e));
    } else if (TorchAutograd.isSecondOrder()) {
      value = throughEigenvectors(offTape(a)).along(offTape(e));
    } else {
      value = first.along(offTape(e)).add(first.next().along(offTape(e), change()));
    }
    if (!isRecording()) {
      return value;
    }
    Spectrum.Second fixed = first.next();
    Supplier<Spectrum.Second> second =
        () -> tracked || isRecording() ? throughEigenvectors(a).next() : fixed;
    return recorded(
        value,
        (g, inputs, y, index) -> index == 0 ? second.get().along(e, g) : derivative(first, g),
        a,
        e);
  }

  private Spectrum.First throughEigenvectors(Tensor matrix) {
    return new Spectrum(op, matrix, exponent).new First();
  }

  private Tensor change() {
    return offTape(a).sub(a.stopGradient());
  }

  /** Puts a value that is already computed on the tape, as one op of the inputs. */
  private Tensor recorded(Tensor value, Operation.Rule rule, Tensor... inputs) {
    Primitive.Forward known =
        (manager, unused) -> ALIAS.arrays(manager, value.checkedArray(Tape.active()));
    return Primitive.manyInputs(op, known, rule).apply(inputs);
  }

  /** The same array, which the tape holds constant and PyTorch does not. */
  private static Tensor offTape(Tensor x) {
    return new Tensor(x.checkedArray(Tape.active()), null, 0);
  }

  private static boolean isRecording() {
    Tape tape = Tape.active();
    return tape != null && tape.isRecording();
  }
}
