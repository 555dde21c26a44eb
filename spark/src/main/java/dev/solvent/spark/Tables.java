package dev.solvent.spark;

import java.io.Serializable;
import java.nio.DoubleBuffer;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.UserDefinedType;
import org.jspecify.annotations.Nullable;

/** Turns the user's rows into arrays of finite numbers, all of one length. */
final class Tables {
  private static final String VECTOR = "org.apache.spark.ml.linalg.Vector";

  /** Checked rows. The checks run where the rows are first used. */
  record Rows(JavaRDD<double[]> values, int width) {
    static Rows of(JavaRDD<double[]> values) {
      int width = first(values).length;
      if (width == 0) {
        throw new IllegalArgumentException("The first row has no numbers");
      }
      return new Rows(values, width);
    }
  }

  private interface Reader<T> extends Serializable {
    double[] read(T row);
  }

  private Tables() {}

  static Rows of(JavaRDD<double[]> rows) {
    double[] first = first(rows);
    int width = first == null ? 0 : first.length;
    JavaRDD<double[]> checked =
        located(
            rows,
            row -> {
              if (row == null) {
                throw new IllegalArgumentException("is null");
              }
              return requireFinite(row, width, "");
            });
    return Rows.of(checked);
  }

  static Rows of(Dataset<?> table) {
    StructField[] columns = table.schema().fields();
    Arrays.stream(columns).forEach(Tables::requireNumbers);
    JavaRDD<Row> rows = table.toDF().javaRDD();
    Row first = first(rows);
    int[] widths = IntStream.range(0, columns.length).map(i -> width(first.get(i))).toArray();
    String[] places =
        Arrays.stream(columns)
            .map(column -> " in column '" + column.name() + "'")
            .toArray(String[]::new);
    int width = Arrays.stream(widths).sum();
    JavaRDD<double[]> checked =
        located(
            rows,
            row -> {
              DoubleBuffer joined = DoubleBuffer.allocate(width);
              for (int i = 0; i < widths.length; i++) {
                joined.put(requireFinite(numbers(row.get(i), places[i]), widths[i], places[i]));
              }
              return joined.array();
            });
    return Rows.of(checked);
  }

  private static <T> T first(JavaRDD<T> rows) {
    List<T> first = Jobs.run(() -> rows.take(1));
    if (first.isEmpty()) {
      throw new IllegalArgumentException("There are no rows");
    }
    return first.get(0);
  }

  /** Reads each row, and adds its place to any complaint. */
  private static <T> JavaRDD<double[]> located(JavaRDD<T> rows, Reader<T> reader) {
    return rows.mapPartitionsWithIndex(
        (partition, source) ->
            new Iterator<double[]>() {
              private long count;

              @Override
              public boolean hasNext() {
                return source.hasNext();
              }

              @Override
              public double[] next() {
                T row = source.next();
                count++;
                try {
                  return reader.read(row);
                } catch (IllegalArgumentException e) {
                  throw new IllegalArgumentException(
                      "Row " + count + " of partition " + partition + " " + e.getMessage(), e);
                }
              }
            },
        true);
  }

  private static void requireNumbers(StructField column) {
    org.apache.spark.sql.types.DataType type =
        column.dataType() instanceof ArrayType array ? array.elementType() : column.dataType();
    boolean vector =
        column.dataType() instanceof UserDefinedType<?> own
            && own.userClass().getName().equals(VECTOR);
    if (!(vector || type instanceof NumericType || type instanceof BooleanType)) {
      throw new IllegalArgumentException(
          "Column '"
              + column.name()
              + "' holds "
              + column.dataType().simpleString()
              + ". Select only numbers, booleans, arrays of those, and ML vectors.");
    }
  }

  /** A null is reported later, with its place. */
  private static int width(@Nullable Object cell) {
    return cell instanceof scala.collection.Seq<?> array
        ? array.size()
        : cell == null ? 0 : numbers(cell, "").length;
  }

  private static double[] numbers(@Nullable Object cell, String place) {
    if (cell instanceof scala.collection.Seq<?> array) {
      // Scala 2.12 and 2.13 have no converter in common.
      scala.collection.Iterator<?> elements = array.iterator();
      double[] values = new double[array.size()];
      Arrays.setAll(values, unused -> number(elements.next(), place));
      return values;
    } else if (cell == null || cell instanceof Number || cell instanceof Boolean) {
      return new double[] {number(cell, place)};
    }
    // By name, so that MLlib need not be on the class path.
    try {
      return (double[]) cell.getClass().getMethod("toArray").invoke(cell);
    } catch (ReflectiveOperationException e) {
      throw new IllegalArgumentException("has a " + cell.getClass().getName() + place, e);
    }
  }

  private static double number(@Nullable Object cell, String place) {
    if (cell == null) {
      throw new IllegalArgumentException(
          "has a null" + place + ". Drop or fill such rows, as with na().");
    }
    return cell instanceof Boolean flag ? (flag ? 1 : 0) : ((Number) cell).doubleValue();
  }

  private static double[] requireFinite(double[] values, int width, String place) {
    if (values.length != width) {
      throw new IllegalArgumentException(
          "has " + values.length + " numbers" + place + ", but the first row has " + width);
    }
    for (double value : values) {
      if (!Double.isFinite(value)) {
        throw new IllegalArgumentException("has " + value + place);
      }
    }
    return values;
  }
}
