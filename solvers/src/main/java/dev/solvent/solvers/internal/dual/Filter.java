package dev.solvent.solvers.internal.dual;

import dev.solvent.solvers.internal.factor.SymmetricRows;

/**
 * A Chebyshev polynomial of a matrix. It stays within ±1 over most of the spectrum, and rises
 * steeply below a small edge, so that one Lanczos step on it does the work of a dozen for the
 * lowest eigenvalue.
 *
 * @param norm a bound on the eigenvalues
 */
record Filter(SymmetricRows matrix, double norm) {
  static final int DEGREE = 12;

  double[] times(double[] v) {
    double[] before = new double[v.length];
    double[] now = v;
    for (int degree = 0; degree < DEGREE; degree++) {
      double[] next = matrix.times(now);
      double factor = (degree == 0 ? 1 : 2) / radius();
      double centre = norm - radius();
      for (int i = 0; i < v.length; i++) {
        next[i] = factor * (centre * now[i] - next[i]) - before[i];
      }
      before = now;
      now = next;
    }
    return now;
  }

  /**
   * The matrix's eigenvalue for one of the polynomial's. All that are not above 1 give the edge.
   */
  double eigenvalue(double filtered) {
    double top = Math.max(1, filtered);
    return norm - radius() * (1 + Math.cosh(Math.log(top + Math.sqrt(top * top - 1)) / DEGREE));
  }

  private double radius() {
    return norm * (1 - 1.0 / (DEGREE * DEGREE)) / 2;
  }
}
