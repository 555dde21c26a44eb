package dev.solvent.autodiff;

import java.util.function.UnaryOperator;

/** A function of one tensor whose value is a single number. It may loop and branch freely. */
@FunctionalInterface
public interface Objective extends UnaryOperator<Tensor> {}
