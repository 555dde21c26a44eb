package dev.solvent.solvers.internal.squares;

import dev.solvent.solvers.internal.factor.SymmetricRows;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Where the Gauss-Newton matrix has entries: a block for each two copies that share a residual. */
final class BlockPattern {
  /** The copies that one argument of some residuals is taken from. */
  @SuppressWarnings("ArrayRecordComponent")
  record Argument(Stack stack, int[] copies) {}

  private final SymmetricRows matrix;

  BlockPattern(Copies copies, List<List<Argument>> terms) {
    int[] firstUnknown =
        IntStream.concat(
                copies.stacks().stream()
                    .flatMapToInt(stack -> IntStream.range(0, stack.copies()).map(stack::unknown)),
                IntStream.of(copies.unknowns()))
            .toArray();
    long[] pairs = pairs(firstUnknown.length - 1, terms);
    int[] starts = new int[copies.unknowns() + 1];
    IntStream.Builder columns = IntStream.builder();
    for (int from = 0, to = 0; from < pairs.length; from = to) {
      int copy = (int) (pairs[from] >> 32);
      while (to < pairs.length && pairs[to] >> 32 == copy) {
        to++;
      }
      for (int row = firstUnknown[copy]; row < firstUnknown[copy + 1]; row++) {
        starts[row + 1] = starts[row];
        for (int k = from; k < to; k++) {
          int other = (int) pairs[k];
          for (int column = firstUnknown[other]; column < firstUnknown[other + 1]; column++) {
            columns.add(column);
            starts[row + 1]++;
          }
        }
      }
    }
    matrix = new SymmetricRows(starts, columns.build().toArray(), new double[0]);
  }

  /** The positions, with no values. */
  SymmetricRows matrix() {
    return matrix;
  }

  /** Where an entry is among the values. */
  int position(int row, int column) {
    return Arrays.binarySearch(
        matrix.columns(), matrix.starts()[row], matrix.starts()[row + 1], column);
  }

  /** Adds each residual's own square matrix, whose rows and columns go argument by argument. */
  void add(List<Argument> all, double[] squares, double[] values) {
    List<Argument> arguments = all.stream().filter(each -> each.stack().dimension() > 0).toList();
    int width = arguments.stream().mapToInt(each -> each.stack().dimension()).sum();
    for (int residual = 0; residual < all.get(0).copies().length; residual++) {
      int top = residual * width * width;
      for (Argument rows : arguments) {
        int row = rows.stack().unknown(rows.copies()[residual]);
        int stride = matrix.starts()[row + 1] - matrix.starts()[row];
        int corner = top;
        for (Argument columns : arguments) {
          int at = position(row, columns.stack().unknown(columns.copies()[residual]));
          for (int i = 0; i < rows.stack().dimension(); i++) {
            for (int j = 0; j < columns.stack().dimension(); j++) {
              values[at + i * stride + j] += squares[corner + i * width + j];
            }
          }
          corner += columns.stack().dimension();
        }
        top += rows.stack().dimension() * width;
      }
    }
  }

  /** Every pair of copies, as one number, sorted and once each. */
  private static long[] pairs(int copies, List<List<Argument>> terms) {
    LongStream.Builder pairs = LongStream.builder();
    LongStream.range(0, copies).forEach(copy -> pairs.add((copy << 32) | copy));
    for (List<Argument> arguments : terms) {
      for (Argument a : arguments) {
        for (Argument b : arguments) {
          for (int e = 0; e < a.copies().length; e++) {
            pairs.add(
                ((long) (a.stack().firstCopy() + a.copies()[e]) << 32)
                    | (b.stack().firstCopy() + b.copies()[e]));
          }
        }
      }
    }
    return pairs.build().sorted().distinct().toArray();
  }
}
