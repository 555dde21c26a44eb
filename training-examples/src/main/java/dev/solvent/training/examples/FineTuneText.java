package dev.solvent.training.examples;

import static java.util.Objects.requireNonNull;

import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.nn.core.Linear;
import ai.djl.training.GradientCollector;
import ai.djl.training.ParameterStore;
import ai.djl.training.initializer.Initializer;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import com.google.gson.Gson;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Offline;
import dev.solvent.layers.OrthogonalTuning;
import dev.solvent.layers.lipschitz.MarginLoss;
import dev.solvent.optimizers.Optimizers;
import dev.solvent.training.internal.Progress;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Random;
import java.util.TreeSet;
import java.util.function.BiFunction;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Teaches a pretrained sentence encoder to classify texts, by rotating its attention weights. A new
 * head is first trained on the frozen encoder, which gives the accuracy to beat.
 */
public final class FineTuneText {
  private static final int EPOCHS = 2;
  private static final int BATCH = 32;
  private static final int BLOCK_SIZE = 64;
  private static final float TUNING_RATE = 2e-3f;
  private static final float HEAD_RATE = 5e-3f;
  private static final long SEED = 0;

  /** Embeddings have length 1, which is too short for a softmax to be sure of anything. */
  private static final double SHARPNESS = 20;

  /** The margin keeps the encoder learning from texts that it already gets right. */
  private static final Loss LOSS = new MarginLoss(3, 1);

  private static final Pattern ATTENTION = Pattern.compile("attention|attn");
  private static final Pattern TABLES = Pattern.compile("embed|bias");

  @SuppressWarnings("ArrayRecordComponent")
  private record Example(long[] tokens, int label) {}

  /** What the program prints. */
  record Outcome(double accuracy, double frozenAccuracy, double feasibility, double msPerStep) {}

  private final SentenceEncoder encoder;
  private final NDManager manager;
  private final Block head;
  private final List<Example> train;
  private final List<Example> test;
  private final Random random = new Random(SEED);

  private FineTuneText(SentenceEncoder encoder, LabeledTexts training, LabeledTexts testing) {
    this.encoder = encoder;
    manager = encoder.model.getNDManager();
    List<String> classes = training.categories().stream().distinct().sorted().toList();
    head = Linear.builder().setUnits(classes.size()).build();
    head.setInitializer(Initializer.ZEROS, Parameter.Type.WEIGHT);
    train = examples(training, classes);
    test = examples(testing, classes);
  }

  /** Takes the model's folder, and a folder with {@code train.csv} and {@code test.csv}. */
  public static void main(String[] args) {
    Offline.enable();
    try {
      if (args.length != 2) {
        throw new IllegalArgumentException("The arguments are MODEL_DIR DATA_DIR");
      }
      System.out.println(new Gson().toJson(run(Path.of(args[0]), Path.of(args[1]))));
    } catch (IOException | IllegalArgumentException e) {
      System.err.println(e.getMessage());
      System.exit(2);
    }
  }

  static Outcome run(Path model, Path data) throws IOException {
    LabeledTexts training = LabeledTexts.read(data.resolve("train.csv"));
    LabeledTexts testing = LabeledTexts.read(data.resolve("test.csv"));
    for (String category : new TreeSet<>(testing.categories())) {
      if (!training.categories().contains(category)) {
        throw new IOException(
            data.resolve("test.csv") + " has the category " + category + ", which train.csv lacks");
      }
    }
    Engine.getInstance().setRandomSeed((int) SEED);
    try (SentenceEncoder encoder = SentenceEncoder.load(model)) {
      return new FineTuneText(encoder, training, testing).run();
    }
  }

  private Outcome run() {
    Block pretrained = encoder.model.getBlock();
    OrthogonalTuning tuning =
        OrthogonalTuning.of(
            pretrained,
            name -> ATTENTION.matcher(name).find() && !TABLES.matcher(name).find(),
            BLOCK_SIZE);
    int steps = EPOCHS * batches(train).size();

    fit(
        "The head alone",
        head.getParameters().values(),
        adam(HEAD_RATE, steps),
        frozenEmbeddings());
    double frozenAccuracy = accuracy();

    List<Parameter> all = new ArrayList<>(pretrained.getParameters().values());
    all.addAll(head.getParameters().values());
    long began = System.nanoTime();
    fit(
        "Fine-tuning",
        all,
        tuning.optimizer(adam(TUNING_RATE, steps)),
        (batch, scratch) -> encoder.embed(tokens(batch), scratch, true));
    double msPerStep = (double) (System.nanoTime() - began) / 1e6 / steps;
    return new Outcome(accuracy(), frozenAccuracy, tuning.feasibility(), msPerStep);
  }

  /** The frozen encoder needs to see each text only once. */
  private BiFunction<List<Example>, NDManager, NDArray> frozenEmbeddings() {
    IdentityHashMap<Example, float[]> known = new IdentityHashMap<>();
    List<List<Example>> batches = batches(train);
    try (Progress progress = new Progress("Embedding", 0, train.size())) {
      for (List<Example> batch : batches) {
        try (NDManager scratch = manager.newSubManager()) {
          NDArray embeddings = encoder.embed(tokens(batch), scratch, false);
          head.initialize(manager, DataType.FLOAT32, embeddings.getShape());
          IntStream.range(0, batch.size())
              .forEach(i -> known.put(batch.get(i), embeddings.get(i).toFloatArray()));
        }
        progress.set(known.size());
      }
    }
    return (batch, scratch) ->
        scratch.create(batch.stream().map(known::get).toArray(float[][]::new));
  }

  private void fit(
      String task,
      List<Parameter> parameters,
      Optimizer optimizer,
      BiFunction<List<Example>, NDManager, NDArray> embed) {
    List<List<Example>> batches =
        IntStream.range(0, EPOCHS).boxed().flatMap(epoch -> batches(train).stream()).toList();
    try (Progress progress = new Progress(task, 0, batches.size())) {
      for (int step = 0; step < batches.size(); step++) {
        List<Example> batch = batches.get(step);
        try (NDManager scratch = manager.newSubManager();
            GradientCollector collector = Engine.getInstance().newGradientCollector()) {
          NDList scores = scores(embed.apply(batch, scratch), true);
          collector.backward(LOSS.evaluate(new NDList(labels(batch, scratch)), scores));
        }
        for (Parameter parameter : parameters) {
          if (parameter.requiresGradient()) {
            try (NDArray gradient = parameter.getArray().getGradient()) {
              optimizer.update(parameter.getId(), parameter.getArray(), gradient);
            }
          }
        }
        progress.set(step + 1L);
      }
    }
  }

  private double accuracy() {
    long right = 0;
    for (List<Example> batch : batches(test)) {
      try (NDManager scratch = manager.newSubManager()) {
        NDArray answers =
            scores(encoder.embed(tokens(batch), scratch, false), false).head().argMax(1);
        right += answers.eq(labels(batch, scratch)).sum().getLong();
      }
    }
    return (double) right / test.size();
  }

  private NDList scores(NDArray embeddings, boolean training) {
    NDList inputs = new NDList(Tensor.of(embeddings).mul(SHARPNESS).array());
    return head.forward(new ParameterStore(embeddings.getManager(), false), inputs, training);
  }

  /** Texts of about one length share a batch, so that little of it is padding. */
  private List<List<Example>> batches(List<Example> examples) {
    IdentityHashMap<Example, Double> lengths = new IdentityHashMap<>();
    examples.forEach(each -> lengths.put(each, each.tokens().length + 4 * random.nextDouble()));
    List<Example> sorted =
        examples.stream()
            .sorted(Comparator.comparingDouble(each -> requireNonNull(lengths.get(each))))
            .toList();
    List<List<Example>> batches = new ArrayList<>();
    for (int from = 0; from < sorted.size(); from += BATCH) {
      batches.add(sorted.subList(from, Math.min(from + BATCH, sorted.size())));
    }
    Collections.shuffle(batches, random);
    return batches;
  }

  private List<Example> examples(LabeledTexts texts, List<String> classes) {
    return IntStream.range(0, texts.texts().size())
        .mapToObj(
            i ->
                new Example(
                    encoder.tokens(texts.texts().get(i)),
                    classes.indexOf(texts.categories().get(i))))
        .toList();
  }

  private static List<long[]> tokens(List<Example> batch) {
    return batch.stream().map(Example::tokens).toList();
  }

  private static NDArray labels(List<Example> batch, NDManager manager) {
    return manager.create(batch.stream().mapToLong(Example::label).toArray());
  }

  private static Optimizer adam(float rate, int steps) {
    return Optimizers.adam()
        .optLearningRateTracker(step -> rate * (1 - (step - 1f) / steps))
        .build();
  }
}
