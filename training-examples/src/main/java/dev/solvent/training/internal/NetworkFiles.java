package dev.solvent.training.internal;

import ai.djl.MalformedModelException;
import ai.djl.Model;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.solvent.autodiff.internal.CpuConvolutions;
import dev.solvent.datasets.ImageData;
import dev.solvent.datasets.Normalization;
import dev.solvent.datasets.internal.Text;
import dev.solvent.datasets.internal.pictures.Preparation;
import dev.solvent.optimizers.internal.files.AtomicFiles;
import dev.solvent.optimizers.internal.files.CheckpointNames;
import dev.solvent.training.LayerChoice;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.apache.commons.codec.digest.DigestUtils;
import org.apache.commons.io.file.PathUtils;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** An exported network on disk: DJL's own parameter file, and a JSON file on how to use it. */
public final class NetworkFiles {
  static final String DESCRIPTION = "network.json";
  static final String PARAMETERS = "network-0000.params";
  private static final String NAME = "network";
  private static final int VERSION = 2;
  private static final int MOST_SIDE = 4096;
  private static final Logger LOG = LoggerFactory.getLogger(NetworkFiles.class);
  private static final Gson JSON =
      new GsonBuilder().setPrettyPrinting().disableHtmlEscaping().create();

  /**
   * The content of the JSON file. {@code sha256} is that of the parameter file, and {@code step} is
   * 0 if unknown.
   */
  public record Description(
      int version,
      String model,
      List<Long> input,
      List<String> classes,
      Normalization normalization,
      Preparation preparation,
      String sha256,
      long step) {}

  private NetworkFiles() {}

  /** Writes both files. */
  public static void write(
      Path folder,
      Architecture architecture,
      Block exported,
      ImageData data,
      Preparation preparation,
      long step)
      throws IOException {
    // DJL does not write atomically, so it writes elsewhere first.
    Path staging = Files.createTempDirectory("solvent");
    try (Model model = Model.newInstance(NAME)) {
      model.setBlock(exported);
      model.setProperty("Epoch", "0");
      model.save(staging, NAME);
      byte[] parameters = Files.readAllBytes(staging.resolve(PARAMETERS));
      List<Long> input = Arrays.stream(data.train().shape().getShape()).boxed().toList();
      AtomicFiles.write(folder.resolve(PARAMETERS), out -> out.write(parameters));
      AtomicFiles.write(
          folder.resolve(DESCRIPTION),
          JSON.toJson(
                  new Description(
                      VERSION,
                      Names.of(architecture),
                      input,
                      data.train().classNames(),
                      data.normalization(),
                      preparation,
                      DigestUtils.sha256Hex(parameters),
                      step))
              + "\n");
    } finally {
      PathUtils.deleteDirectory(staging);
    }
  }

  /** Reads and checks the JSON file. */
  public static Description describe(Path folder) throws IOException {
    Path file = folder.resolve(DESCRIPTION);
    if (!Files.isRegularFile(file)) {
      throw new FileNotFoundException(
          Files.isDirectory(folder.resolve(RunFolder.CHECKPOINTS))
              ? "The run in "
                  + folder
                  + " has not finished. Finish it with: solvent train --resume --out "
                  + folder
              : folder + " holds no trained network. Make one with: solvent train --out " + folder);
    }
    try {
      JsonObject json =
          JsonParser.parseString(Text.decode(Files.readAllBytes(file))).getAsJsonObject();
      Description description = parse(file, json);
      check(file, description);
      warnIfOvertaken(folder, description.step());
      return description;
    } catch (RuntimeException e) {
      throw new IOException(file + " is damaged: it is not the JSON that solvent train writes", e);
    }
  }

  private static Description parse(Path file, JsonObject json) throws IOException {
    int version = json.has("version") ? json.get("version").getAsInt() : VERSION;
    if (version > VERSION || version < 1) {
      throw new IOException(
          file + " has format " + version + ", and this Solvent reads formats 1 to " + VERSION);
    } else if (version == 1) {
      json.addProperty("preparation", Preparation.MATCHED.name());
    }
    for (String field :
        List.of("version", "model", "input", "classes", "normalization", "preparation", "sha256")) {
      if (!json.has(field) || json.get(field).isJsonNull()) {
        throw new IOException(file + " is damaged: it has no " + field);
      }
    }
    return JSON.fromJson(json, Description.class);
  }

  private static void check(Path file, Description description) throws IOException {
    List<Long> input = description.input();
    Normalization normalization = description.normalization();
    String fault;
    if (input.size() != 3
        || !List.of(1L, 3L).contains(input.get(0))
        || input.stream().anyMatch(size -> size < 1 || size > MOST_SIDE)) {
      fault = "its input is " + input;
    } else if (input.get(0) != normalization.mean().size()
        || IntStream.range(0, normalization.mean().size())
            .anyMatch(
                channel ->
                    !Float.isFinite(
                        normalization.apply(channel, 0) - normalization.apply(channel, 1)))) {
      fault = "its normalization does not fit its input " + input;
    } else if (description.classes().isEmpty()
        || description.classes().stream().anyMatch(Objects::isNull)) {
      fault = "a class has no name";
    } else if (description.preparation() == null) {
      fault = "its preparation is none of " + Arrays.toString(Preparation.values());
    } else if (Arrays.stream(Architecture.values())
        .map(Names::of)
        .noneMatch(description.model()::equalsIgnoreCase)) {
      fault = "there is no model '" + description.model() + "'";
    } else {
      return;
    }
    throw new IOException(file + " is damaged: " + fault);
  }

  /** Loads the network into a new model. */
  public static Model load(Path folder, Description description) throws IOException {
    Path file = folder.resolve(PARAMETERS);
    if (!Files.isRegularFile(file)
        || !DigestUtils.sha256Hex(Files.readAllBytes(file)).equals(description.sha256())) {
      throw new IOException(
          file
              + " is missing or damaged. Write it again with: solvent train --resume --out "
              + folder);
    }
    Block network =
        Names.parse(Architecture.class, "model", description.model())
            .build(description.classes().size(), LayerChoice.NONE);
    CpuConvolutions.ensureSound();
    Model model = Model.newInstance(NAME);
    try (InputStream in = Files.newInputStream(file)) {
      model.setBlock(network);
      model.load(in);
      List<Parameter> parameters = network.getParameters().values();
      if (parameters.get(parameters.size() - 1).getArray().size() != description.classes().size()) {
        throw new MalformedModelException("the number of classes differs");
      }
      // DJL saves the shape of a block's input with its parameters.
      Shape saved = network.getInputShapes()[0].slice(1);
      if (!saved.equals(new Shape(description.input()))) {
        throw new MalformedModelException("its input has the shape " + saved);
      }
      return model;
    } catch (MalformedModelException | IOException | RuntimeException e) {
      model.close();
      throw new IOException(
          file + " does not hold the network that " + DESCRIPTION + " describes: " + e.getMessage(),
          e);
    }
  }

  /** A finished run may have been taken further, and then stopped. */
  private static void warnIfOvertaken(Path folder, long step) throws IOException {
    Path checkpoints = folder.resolve(RunFolder.CHECKPOINTS);
    if (step == 0 || !Files.isDirectory(checkpoints)) {
      return;
    }
    long latest =
        CheckpointNames.newestFirst(checkpoints).stream()
            .mapToLong(CheckpointNames::stepOf)
            .findFirst()
            .orElse(0);
    if (latest > step) {
      LOG.warn(
          "This network is from step {}, but training has gone on to step {}. Finish it with: solvent train --resume --out {}",
          step,
          latest,
          folder);
    }
  }
}
