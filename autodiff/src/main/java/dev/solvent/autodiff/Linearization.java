package dev.solvent.autodiff;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.autodiff.internal.Workspace;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * A function recorded at one point. One forward pass, and one backward pass on first need, serve
 * any number of products. Results are new arrays in the point's manager.
 *
 * <p>It copies the point, but the constants that the function uses must stay open and unchanged.
 * Close it, or the point's manager, to free the record. One thread may use it at a time.
 *
 * @param <P> the form of the point: {@code NDArray} or {@code List<Tensor>}
 */
public final class Linearization<P> implements AutoCloseable {
  private final Tape tape = new Tape();
  private final Function<P, List<Tensor>> unpack;
  private final Function<List<Tensor>, P> pack;
  private final NDManager owner;
  private final NDManager recorded;
  private final Trace trace;

  Linearization(
      Function<List<Tensor>, Tensor> f,
      P point,
      Function<P, List<Tensor>> unpack,
      Function<List<Tensor>, P> pack) {
    this.unpack = unpack;
    this.pack = pack;
    List<Tensor> parts = unpack.apply(point);
    owner = parts.get(0).array().getManager();
    recorded = owner.newSubManager();
    try {
      trace = keeping(() -> new Trace(tape, f, Tensor.copies(parts, recorded)));
    } catch (RuntimeException | Error e) {
      recorded.close();
      throw e;
    }
  }

  /** Returns f(x), which must be a single number. */
  public double value() {
    return keeping(() -> Trace.requireScalar(trace.output()).toDouble());
  }

  /** Returns f(x), of any shape. */
  public NDArray output() {
    return results(() -> List.of(trace.output())).get(0).array();
  }

  /** Returns ∇f(x), where f(x) is a single number. */
  public P gradient() {
    keeping(trace::prepareHvp);
    return pack.apply(results(trace::gradient));
  }

  /** Returns ∇²f(x) v, where f(x) is a single number. */
  public P hvp(P v) {
    keeping(trace::prepareHvp);
    return pack.apply(results(() -> trace.hvp(unpack.apply(v))));
  }

  /** Returns Jᵀu, where u has the shape of f(x). */
  public P vjp(NDArray u) {
    return pack.apply(results(() -> trace.vjp(Tensor.of(u))));
  }

  /** Returns Jv, the derivative of f along v. */
  public NDArray jvp(P v) {
    keeping(trace::prepareJvp);
    return results(() -> List.of(trace.jvp(unpack.apply(v)))).get(0).array();
  }

  @Override
  public void close() {
    recorded.close();
  }

  private <T> T keeping(Supplier<T> code) {
    try (Workspace lasting = Workspace.on(requireOpen());
        TorchAutograd paused = TorchAutograd.paused()) {
      return tape.activate(code);
    }
  }

  private List<Tensor> results(Supplier<List<Tensor>> code) {
    try (Workspace scratch = Workspace.temporary(requireOpen());
        TorchAutograd paused = TorchAutograd.paused()) {
      return tape.activate(() -> Tensor.copies(code.get(), owner));
    }
  }

  private NDManager requireOpen() {
    if (!recorded.isOpen()) {
      throw new IllegalStateException(
          "This Linearization, or its point's NDManager, has been closed");
    }
    return recorded;
  }
}
