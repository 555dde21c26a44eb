package dev.solvent.datasets.internal.formats;

import static java.util.Objects.requireNonNull;

import dev.solvent.datasets.internal.Limits;
import dev.solvent.datasets.internal.content.Entries;
import dev.solvent.datasets.internal.content.Grid;
import dev.solvent.datasets.internal.guesses.Variables;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import us.hebi.matlab.mat.format.BufferAllocator;
import us.hebi.matlab.mat.format.Mat5Reader;
import us.hebi.matlab.mat.format.Mat5Tag;
import us.hebi.matlab.mat.format.Mat5Type;
import us.hebi.matlab.mat.types.Array;
import us.hebi.matlab.mat.types.MatFile;
import us.hebi.matlab.mat.types.MatlabType;
import us.hebi.matlab.mat.types.Matrix;
import us.hebi.matlab.mat.types.Source;
import us.hebi.matlab.mat.types.Sources;
import us.hebi.matlab.mat.types.Sparse;
import us.hebi.matlab.mat.types.Struct;

/**
 * Reads one matrix of a MATLAB file of format 5 to 7. A structure's field is named as Problem.A.
 */
final class MatReader {
  /** Deflate packs no more bytes than this into one. */
  private static final int BEST_COMPRESSION = 1032;

  private MatReader() {}

  static Grid read(Reading reading, byte[] bytes) throws IOException {
    Map<String, Matrix> matrices = new LinkedHashMap<>();
    try {
      long most = Math.min(Limits.MOST_BYTES, (long) BEST_COMPRESSION * bytes.length);
      for (MatFile.Entry entry : new Bounded(Sources.wrap(bytes), most).readMat().getEntries()) {
        collect(entry.getName(), entry.getValue(), matrices);
      }
    } catch (IOException | RuntimeException e) {
      throw damaged(reading, e);
    }
    if (matrices.isEmpty()) {
      throw reading.failure(
          "it holds no matrix of numbers. Save a table or cell array with table2array or cell2mat.");
    }
    Map<String, Long> sizes = new LinkedHashMap<>();
    matrices.forEach(
        (name, matrix) -> sizes.put(name, (long) matrix.getNumRows() * matrix.getNumCols()));
    Matrix chosen = requireNonNull(matrices.get(Variables.choose(reading, sizes, "--variable")));
    if (chosen.getNumDimensions() > 2) {
      throw reading.failure(
          "its array has the shape "
              + Arrays.toString(chosen.getDimensions())
              + ", and a matrix has 2 dimensions");
    }
    reading.requireSize(chosen.getNumRows(), chosen.getNumCols(), chosen instanceof Sparse);
    try {
      return new Grid(
          chosen.getNumRows(),
          chosen.getNumCols(),
          chosen instanceof Sparse sparse ? listed(sparse) : full(chosen),
          chosen instanceof Sparse);
    } catch (RuntimeException e) {
      throw damaged(reading, e);
    }
  }

  private static void collect(String name, Array value, Map<String, Matrix> matrices) {
    if (value instanceof Matrix matrix) {
      matrices.put(name, matrix);
    } else if (value instanceof Struct struct
        && value.getType() == MatlabType.Structure
        && struct.getNumElements() == 1) {
      struct
          .getFieldNames()
          .forEach(field -> collect(name + "." + field, struct.get(field), matrices));
    }
  }

  private static Entries full(Matrix matrix) {
    Entries entries = Entries.rowByRow(matrix.getNumCols(), matrix.getNumElements());
    for (int row = 0; row < matrix.getNumRows(); row++) {
      for (int column = 0; column < matrix.getNumCols(); column++) {
        entries.append(
            matrix.getDouble(row, column),
            matrix.isComplex() ? matrix.getImaginaryDouble(row, column) : 0,
            0);
      }
    }
    return entries;
  }

  private static Entries listed(Sparse matrix) {
    Entries entries = Entries.listed(0);
    matrix.forEach(
        (row, column, real, imaginary) ->
            entries.add(
                Objects.checkIndex(row, matrix.getNumRows()),
                column,
                matrix.isLogical() ? 1 : real,
                imaginary,
                0));
    return entries;
  }

  private static IOException damaged(Reading reading, Throwable failure) {
    Throwable cause = failure;
    while (cause.getCause() != null) {
      cause = cause.getCause();
    }
    // MATLAB tags a sparse logical matrix's bytes as doubles, and the library trusts the tag.
    boolean misfit =
        cause instanceof IndexOutOfBoundsException
            || String.valueOf(cause.getMessage()).contains("tag 'Double'");
    return reading.failure(
        "this MATLAB file is "
            + (misfit
                ? "damaged, or has a sparse logical matrix. Save that as double(A)."
                : cause instanceof EOFException || cause.getMessage() == null
                    ? "cut short"
                    : "damaged (" + cause.getMessage() + ")"));
  }

  /** The library's reader, which would otherwise allocate whatever a damaged header claims. */
  private static final class Bounded extends Mat5Reader implements BufferAllocator {
    private static final int LEAST_BYTES_OF_AN_ARRAY = 8;

    private final long mostBytes;

    Bounded(Source source, long mostBytes) {
      super(source);
      this.mostBytes = mostBytes;
      bufferAllocator = this;
      disableSubsystemProcessing();
    }

    @Override
    protected Mat5Reader createChildReader(Source inflated) {
      return new Bounded(inflated, mostBytes);
    }

    @Override
    protected Mat5Tag readTagWithExpectedType(Mat5Type expected) throws IOException {
      Mat5Tag tag = super.readTagWithExpectedType(expected);
      check(tag.getNumBytes());
      return tag;
    }

    @Override
    protected Array readCell(EntryHeader header) throws IOException {
      check((long) LEAST_BYTES_OF_AN_ARRAY * header.getNumElements());
      return super.readCell(header);
    }

    @Override
    protected Array[][] readValues(EntryHeader header, int fields, String[] names)
        throws IOException {
      check((long) LEAST_BYTES_OF_AN_ARRAY * fields * header.getNumElements());
      return super.readValues(header, fields, names);
    }

    @Override
    public ByteBuffer allocate(int bytes) {
      check(bytes);
      return ByteBuffer.allocate(bytes).order(ByteOrder.nativeOrder());
    }

    @Override
    public void release(ByteBuffer buffer) {}

    private void check(long bytes) {
      if (bytes < 0 || bytes > mostBytes) {
        throw new IllegalArgumentException(
            "an array claims more bytes than the file can hold, or than the limit of 1 GiB");
      }
    }
  }
}
