package dev.solvent.datasets.poses;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.datasets.internal.Compression;
import dev.solvent.datasets.internal.Text;
import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.reading.Choices;
import dev.solvent.datasets.internal.reading.Need;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.LongStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A planar or spatial pose graph from a g2o file. Poses are counted from 0 in the order of their
 * ids, and are held as matrices [[R, t], [0, 1]].
 *
 * <p>Each edge's information matrix becomes two weights, as in SE-Sync: τ = d / tr(Iₜ⁻¹) in d
 * dimensions, and κ = Iᵣ in the plane or 3 / (2 tr(Iᵣ⁻¹)) in space.
 */
public final class G2oFile {
  private static final Logger LOG = LoggerFactory.getLogger(G2oFile.class);

  private final String name;
  private final G2oRecords records;
  private final long[] ids;

  private G2oFile(String name, G2oRecords records) {
    this.name = name;
    this.records = records;
    ids =
        LongStream.concat(
                records.vertices.keySet().stream().mapToLong(id -> id),
                records.edges.stream().flatMapToLong(edge -> LongStream.of(edge.from(), edge.to())))
            .sorted()
            .distinct()
            .toArray();
  }

  /**
   * Reads a file, gzipped or not. Ids may have gaps, and a pose needs no vertex line.
   *
   * @throws IOException with the file, the line and the cause, if it is faulty or has other records
   */
  public static G2oFile read(Path file) throws IOException {
    Reading reading = new Reading(file.toString(), Need.GRAPH, Choices.NONE, fraction -> {});
    G2oFile graph =
        new G2oFile(
            reading.name, new G2oRecords(reading, Text.normalized(Compression.readAll(file))));
    Set<Long> fixed = graph.records.fixed;
    for (long id : fixed) {
      if (graph.index(id) < 0) {
        throw reading.failure("FIX names vertex " + id + ", which is not in the graph");
      }
    }
    if (fixed.size() > 1) {
      LOG.warn(
          "{} fixes {} vertices, and only the first, {}, is held in place",
          file,
          fixed.size(),
          fixed.iterator().next());
    }
    return graph;
  }

  /** Returns each pose's id in the file. */
  public long[] ids() {
    return ids.clone();
  }

  /** Returns the pose that each edge is measured from. */
  public int[] from() {
    return records.edges.stream().mapToInt(edge -> index(edge.from())).toArray();
  }

  /** Returns the pose that each edge measures. */
  public int[] to() {
    return records.edges.stream().mapToInt(edge -> index(edge.to())).toArray();
  }

  /** Returns the edges' measurements, as a float64 stack of matrices. */
  public NDArray motions(NDManager manager) {
    return stack(records.edges.stream().map(G2oRecords.Edge::motion).toList(), manager);
  }

  /** Returns each edge's κ. */
  public double[] rotationWeights() {
    return records.edges.stream().mapToDouble(G2oRecords.Edge::rotationWeight).toArray();
  }

  /** Returns each edge's τ. */
  public double[] translationWeights() {
    return records.edges.stream().mapToDouble(G2oRecords.Edge::translationWeight).toArray();
  }

  /**
   * Returns the poses that the vertex lines give.
   *
   * @throws IOException if a pose has no such line
   */
  public NDArray vertices(NDManager manager) throws IOException {
    List<double[]> poses = new ArrayList<>();
    for (long id : ids) {
      double[] pose = records.vertices.get(id);
      if (pose == null) {
        throw new IOException(name + " has no vertex line for " + id);
      }
      poses.add(pose);
    }
    return stack(poses, manager);
  }

  /**
   * Moves some poses together into the file's frame: the fixed vertex, or else the first, goes to
   * where the file has it. If the file does not have it, it goes to the origin.
   */
  public NDArray anchored(NDArray poses) {
    int side = requirePoses(poses);
    long anchor = records.fixed.stream().findFirst().orElse(ids[0]);
    try (NDManager scratch = poses.getManager().newSubManager()) {
      NDArray all = scratch.create(poses.toDoubleArray(), poses.getShape());
      double[] given = records.vertices.get(anchor);
      NDArray moved = all.get(index(anchor)).inverse().matMul(all);
      return poses
          .getManager()
          .ret(given == null ? moved : scratch.create(given, new Shape(side, side)).matMul(moved));
    }
  }

  /** Writes the graph with these poses as its vertices, and leaves the stream open. */
  public void write(OutputStream target, NDArray poses) throws IOException {
    int side = requirePoses(poses);
    double[] entries = poses.toDoubleArray();
    Writer out = new BufferedWriter(new OutputStreamWriter(target, StandardCharsets.UTF_8));
    for (int pose = 0; pose < ids.length; pose++) {
      out.write(records.space().vertex + " " + ids[pose]);
      for (double number :
          records
              .space()
              .numbers(Arrays.copyOfRange(entries, pose * side * side, (pose + 1) * side * side))) {
        out.write(" " + NumberStyle.format(number));
      }
      out.write('\n');
    }
    for (String line : records.kept) {
      out.write(line + "\n");
    }
    out.flush();
  }

  /** Says what was found in the file. */
  @Override
  public String toString() {
    return name
        + ": "
        + ids.length
        + " poses and "
        + records.edges.size()
        + " edges in "
        + (records.space() == Space.PLANE ? "the plane" : "space");
  }

  private int index(long id) {
    return Arrays.binarySearch(ids, id);
  }

  private int requirePoses(NDArray poses) {
    int side = records.space().dimension + 1;
    Shape shape = new Shape(ids.length, side, side);
    if (!poses.getShape().equals(shape) || poses.getDataType() != DataType.FLOAT64) {
      throw new IllegalArgumentException(
          "The poses must be float64 of shape "
              + shape
              + ", not "
              + poses.getDataType()
              + " of shape "
              + poses.getShape());
    }
    return side;
  }

  private NDArray stack(List<double[]> matrices, NDManager manager) {
    int side = records.space().dimension + 1;
    double[] entries = matrices.stream().flatMapToDouble(Arrays::stream).toArray();
    try (NDArray view = manager.create(entries, new Shape(matrices.size(), side, side))) {
      return view.duplicate();
    }
  }
}
