package dev.solvent.training.examples;

import ai.djl.MalformedModelException;
import ai.djl.Model;
import ai.djl.engine.EngineException;
import ai.djl.huggingface.tokenizers.HuggingFaceTokenizer;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.training.ParameterStore;
import dev.solvent.autodiff.Tensor;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * A pretrained transformer in a folder, as DJL's converter saves one: a TorchScript file and {@code
 * tokenizer.json}. A sentence's embedding is the mean of its tokens' outputs, at length 1.
 */
final class SentenceEncoder implements AutoCloseable {
  final Model model;
  private final HuggingFaceTokenizer tokenizer;
  private final boolean takesTokenTypes;

  private SentenceEncoder(Model model, HuggingFaceTokenizer tokenizer, boolean takesTokenTypes) {
    this.model = model;
    this.tokenizer = tokenizer;
    this.takesTokenTypes = takesTokenTypes;
  }

  static SentenceEncoder load(Path folder) throws IOException {
    Path vocabulary = folder.resolve("tokenizer.json");
    if (!Files.isRegularFile(vocabulary)) {
      throw new IOException(folder + " has no tokenizer.json");
    }
    List<Path> modules;
    try (Stream<Path> files = Files.list(folder)) {
      modules = files.filter(file -> file.toString().endsWith(".pt")).toList();
    }
    if (modules.size() != 1) {
      throw new IOException(folder + " must hold one .pt file, and holds " + modules.size());
    }
    Model model = Model.newInstance("encoder");
    try {
      model.load(modules.get(0), null, Map.of("trainParam", "true", "mapLocation", "true"));
      HuggingFaceTokenizer tokenizer =
          HuggingFaceTokenizer.builder()
              .optTokenizerPath(vocabulary)
              .optPadding(false)
              .optTruncation(true)
              .optMaxLength(128)
              .build();
      return new SentenceEncoder(model, tokenizer, wantsThirdInput(model));
    } catch (MalformedModelException | RuntimeException e) {
      model.close();
      throw new IOException(
          "The model in "
              + folder
              + " cannot be loaded: "
              + String.valueOf(e.getMessage()).lines().findFirst().orElse(""),
          e);
    }
  }

  /** The converter writes one of two forms, and a module tells which only by refusing the other. */
  private static boolean wantsThirdInput(Model model) {
    try (NDManager scratch = model.getNDManager().newSubManager()) {
      model
          .getBlock()
          .forward(
              new ParameterStore(scratch, false), padded(List.of(new long[2]), scratch), false);
      return false;
    } catch (EngineException e) {
      if (String.valueOf(e.getMessage()).contains("missing value for argument")) {
        return true;
      }
      throw e;
    }
  }

  long[] tokens(String text) {
    return tokenizer.encode(text).getIds();
  }

  /** The tokens and their mask, padded to the longest. */
  private static NDList padded(List<long[]> sentences, NDManager manager) {
    int length = sentences.stream().mapToInt(tokens -> tokens.length).max().orElseThrow();
    long[][] ids = new long[sentences.size()][];
    long[][] mask = new long[sentences.size()][length];
    for (int i = 0; i < ids.length; i++) {
      ids[i] = Arrays.copyOf(sentences.get(i), length);
      Arrays.fill(mask[i], 0, sentences.get(i).length, 1);
    }
    return new NDList(manager.create(ids), manager.create(mask));
  }

  /** The embeddings of some sentences, in the given manager. */
  NDArray embed(List<long[]> sentences, NDManager manager, boolean training) {
    NDList inputs = padded(sentences, manager);
    Tensor mask = Tensor.of(inputs.get(1).toType(DataType.FLOAT32, false)).expandDims(2);
    if (takesTokenTypes) {
      inputs.add(inputs.head().zerosLike());
    }
    NDArray outputs =
        model.getBlock().forward(new ParameterStore(manager, false), inputs, training).stream()
            .filter(output -> output.getShape().dimension() == 3)
            .findFirst()
            .orElseThrow(
                () ->
                    new IllegalArgumentException(
                        "The model returns no array of shape (batch, tokens, width)"));
    Tensor sum = mask.mul(Tensor.of(outputs)).sum(1);
    return sum.div(sum.norm(new int[] {1}, true).add(1e-12)).array();
  }

  @Override
  public void close() {
    tokenizer.close();
    model.close();
  }
}
