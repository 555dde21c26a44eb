package dev.solvent.solvers.internal.dual;

import dev.solvent.autodiff.internal.SmallArrays;
import dev.solvent.solvers.internal.factor.SymmetricRows;
import java.util.Arrays;

/**
 * Minimises tr(XᵀQX) over unit rows one row at a time: the Mixing method of Wang, Chang and Kolter
 * (2017). Each row overshoots its best place, which speeds the sweeps up and still lowers the
 * value.
 */
public final class RowSweeps {
  /**
   * The overshoot is 1 - RAMP / t at sweep t: what is left late fades slowly, and gains from more.
   */
  private static final double RAMP = 6;

  private static final double LEAST_OVERSHOOT = 0.75;

  /** The last sweeps do not overshoot, which takes the swing out of the gradient. */
  private static final int CALMING = 8;

  private static final int MOST_SWEEPS = 1000;

  /** Told of each sweep's value and gradient. */
  public interface Watcher {
    /** Returns whether another sweep may follow. */
    boolean tryStep(double value, double stationarity);
  }

  private final SymmetricRows q;
  private final double[][] rows;
  private final double[] pull;
  private double value;
  private double slopeSquares;
  private double pulls;

  private RowSweeps(BlockForm form, double[] x) {
    q = form.q();
    int rank = x.length / q.order();
    rows = new double[q.order()][];
    Arrays.setAll(rows, row -> Arrays.copyOfRange(x, row * rank, (row + 1) * rank));
    pull = new double[rank];
    value = form.value(x);
  }

  /**
   * Improves X in place, until the later half of the sweeps has gained only a share of all the pull
   * on the rows.
   */
  public static void improve(BlockForm form, double[] x, double share, Watcher watcher) {
    RowSweeps sweeps = new RowSweeps(form, x);
    double[] values = new double[MOST_SWEEPS];
    boolean allowed = true;
    for (int count = 0; count < MOST_SWEEPS && allowed; count++) {
      allowed = sweeps.sweep(Math.max(LEAST_OVERSHOOT, 1 - RAMP / (count + 1)), watcher);
      values[count] = sweeps.value;
      if (count >= CALMING && values[count / 2] - sweeps.value <= share * sweeps.pulls) {
        break;
      }
    }
    for (int count = 0; count < CALMING && allowed; count++) {
      allowed = sweeps.sweep(0, watcher);
    }
    for (int row = 0; row < sweeps.rows.length; row++) {
      System.arraycopy(sweeps.rows[row], 0, x, row * sweeps.pull.length, sweeps.pull.length);
    }
  }

  private boolean sweep(double overshoot, Watcher watcher) {
    slopeSquares = 0;
    pulls = 0;
    for (int row = 0; row < rows.length; row++) {
      move(row, overshoot);
    }
    return watcher.tryStep(value, 2 * Math.sqrt(slopeSquares));
  }

  private void move(int index, double overshoot) {
    Arrays.fill(pull, 0);
    for (int k = q.starts()[index]; k < q.starts()[index + 1]; k++) {
      if (q.columns()[k] != index) {
        SmallArrays.addTo(pull, rows[q.columns()[k]], -q.values()[k]);
      }
    }
    double[] row = rows[index];
    double squared = SmallArrays.dot(pull, pull);
    if (squared == 0) {
      return;
    }
    double stretch = (1 + overshoot) / Math.sqrt(squared);
    double along = SmallArrays.dot(pull, row);
    for (int j = 0; j < row.length; j++) {
      row[j] = stretch * pull[j] - overshoot * row[j];
    }
    double shrink = 1 / Math.sqrt(SmallArrays.dot(row, row));
    for (int j = 0; j < row.length; j++) {
      row[j] *= shrink;
    }
    value -= 2 * (SmallArrays.dot(pull, row) - along);
    slopeSquares += Math.max(0, squared - along * along);
    pulls += along;
  }
}
