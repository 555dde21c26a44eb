package dev.solvent.datasets.internal.formats;

import ai.djl.util.Float16Utils;
import dev.solvent.datasets.internal.Limits;
import dev.solvent.datasets.internal.cells.Lines;
import dev.solvent.datasets.internal.content.Entries;
import dev.solvent.datasets.internal.content.Grid;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** An array in NumPy's .npy format: a header that is a Python dictionary, and then the values. */
final class NpyArray {
  static final String MAGIC = "\u0093NUMPY";

  private static final Pattern TYPE =
      Pattern.compile("'descr': *'([<>|=])([a-zA-Z])(\\d{0,4})[^']*'");
  private static final Pattern ORDER = Pattern.compile("'fortran_order': *(True|False)");
  private static final Pattern SHAPE =
      Pattern.compile("'shape': *\\(((?: *\\d{1,18}L?,?){0,32}) *\\)");
  private static final Pattern NUMERIC = Pattern.compile("b1|[iu][1248]|f[248]|c8|c16");
  private static final int VERSION_AT = 6;

  final long[] shape;
  private final Reading reading;
  private final String type;
  private final int itemBytes;
  private final boolean byColumns;
  private final ByteBuffer values;

  private NpyArray(Reading reading, String header, ByteBuffer values) throws IOException {
    Matcher descr = TYPE.matcher(header);
    Matcher order = ORDER.matcher(header);
    Matcher sizes = SHAPE.matcher(header);
    boolean records = header.contains("'descr': [");
    if (!(records || descr.find()) || !order.find() || !sizes.find()) {
      throw reading.failure("its NumPy header is damaged");
    }
    this.reading = reading;
    type = records ? "records" : descr.group(2) + descr.group(3);
    itemBytes = isNumeric() ? Integer.parseInt(descr.group(3)) : 0;
    byColumns = order.group(1).equals("True");
    shape =
        Lines.words(sizes.group(1).replaceAll("[,L]", " ")).stream()
            .mapToLong(Long::parseLong)
            .toArray();
    this.values =
        values.order(
            !records && descr.group(1).equals(">")
                ? ByteOrder.BIG_ENDIAN
                : ByteOrder.LITTLE_ENDIAN);
  }

  static NpyArray parse(Reading reading, byte[] bytes) throws IOException {
    if (bytes.length < 12
        || !new String(bytes, 0, MAGIC.length(), StandardCharsets.ISO_8859_1).equals(MAGIC)) {
      throw reading.failure("it is not a whole NumPy array");
    }
    ByteBuffer in = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).position(VERSION_AT + 2);
    int length = bytes[VERSION_AT] == 1 ? Short.toUnsignedInt(in.getShort()) : in.getInt();
    if (length < 0 || length > in.remaining()) {
      throw reading.failure("it is cut short");
    }
    String header = new String(bytes, in.position(), length, StandardCharsets.ISO_8859_1);
    return new NpyArray(reading, header, in.position(in.position() + length).slice());
  }

  boolean isNumeric() {
    return NUMERIC.matcher(type).matches();
  }

  /** The number of values, once it is clear that they are numbers and all there. */
  int size() throws IOException {
    double size = Arrays.stream(shape).asDoubleStream().reduce(1, (a, b) -> a * b);
    if (!isNumeric()) {
      String kind =
          switch (type.charAt(0)) {
            case 'O' -> "Python objects";
            case 'S', 'U' -> "text";
            case 'r' -> "records with named fields";
            default -> "values of the type " + type;
          };
      throw reading.failure(
          "its array holds " + kind + ". Save a plain array of numbers, as with astype(float).");
    } else if (size > Limits.MOST_ENTRIES) {
      throw reading.failure(
          "its header claims the shape "
              + Arrays.toString(shape)
              + ", and the limit is "
              + Limits.MOST_ENTRIES
              + " entries");
    } else if (size * itemBytes != values.limit()) {
      throw reading.failure(
          size * itemBytes > values.limit()
              ? "it is cut short"
              : "it is longer than the one array of shape "
                  + Arrays.toString(shape)
                  + " that its header claims");
    }
    return (int) size;
  }

  /** A vector is one column. Further axes must have length 1. */
  Grid toGrid() throws IOException {
    int size = size();
    long[] sides =
        shape.length > 2 ? Arrays.stream(shape).filter(side -> side != 1).toArray() : shape;
    if (sides.length > 2) {
      throw reading.failure(
          "its array has the shape " + Arrays.toString(shape) + ", and a matrix has 2 dimensions");
    }
    reading.requireSize(sides.length > 0 ? sides[0] : 1, sides.length > 1 ? sides[1] : 1, false);
    int rows = sides.length > 0 ? (int) sides[0] : 1;
    int columns = size / rows;
    Entries entries = Entries.rowByRow(columns, size);
    for (int k = 0; k < size; k++) {
      int at = byColumns ? k % columns * rows + k / columns : k;
      entries.append(real(at), imaginary(at), 0);
    }
    return new Grid(rows, columns, entries, false);
  }

  /** The value at a position in the file's order. */
  double real(int k) {
    int at = k * itemBytes;
    return switch (type) {
      case "f8", "c16" -> values.getDouble(at);
      case "f4", "c8" -> values.getFloat(at);
      case "f2" -> Float16Utils.halfToFloat(values.getShort(at));
      case "i8" -> (double) values.getLong(at);
      case "i4" -> values.getInt(at);
      case "i2" -> values.getShort(at);
      case "i1" -> values.get(at);
      case "u8" -> (double) values.getLong(at) + (values.getLong(at) < 0 ? 0x1p64 : 0);
      case "u4" -> (double) Integer.toUnsignedLong(values.getInt(at));
      case "u2" -> Short.toUnsignedInt(values.getShort(at));
      default -> Byte.toUnsignedInt(values.get(at));
    };
  }

  double imaginary(int k) {
    return switch (type) {
      case "c16" -> values.getDouble(k * itemBytes + Double.BYTES);
      case "c8" -> values.getFloat(k * itemBytes + Float.BYTES);
      default -> 0;
    };
  }

  /** The position in the file of the value that comes k-th when the last axis runs fastest. */
  int position(int k) {
    int position = 0;
    for (int axis = shape.length - 1, rest = k; byColumns && axis >= 0; axis--) {
      position = position * (int) shape[axis] + rest % (int) shape[axis];
      rest /= (int) shape[axis];
    }
    return byColumns ? position : k;
  }

  /** The letters of an array that is one short string. */
  String text() {
    return StandardCharsets.ISO_8859_1.decode(values.duplicate()).toString().replace("\0", "");
  }
}
