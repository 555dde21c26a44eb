package dev.solvent.layers;

import ai.djl.metric.Metrics;
import ai.djl.training.Trainer;
import ai.djl.training.listener.TrainingListenerAdapter;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reports ‖c(W)‖ of each constrained weight after every epoch: in the log, in {@link #history}, and
 * in the trainer's metrics, if it has any, as {@code feasibility_} and the parameter's name.
 */
public final class FeasibilityListener extends TrainingListenerAdapter {
  private static final Logger LOG = LoggerFactory.getLogger(FeasibilityListener.class);

  private final List<Map<String, Double>> history = new CopyOnWriteArrayList<>();

  /** Makes a listener to add to a training configuration. */
  public FeasibilityListener() {}

  @Override
  public void onEpoch(Trainer trainer) {
    Map<String, Double> distances =
        Constraints.feasibilityByParameter(trainer.getModel().getBlock());
    history.add(Collections.unmodifiableMap(distances));
    LOG.info("Distances from the manifolds after epoch {}: {}", history.size(), distances);
    Metrics metrics = trainer.getMetrics();
    if (metrics != null) {
      distances.forEach((name, distance) -> metrics.addMetric("feasibility_" + name, distance));
    }
  }

  /** Returns, for each epoch so far, the distances by parameter name. */
  public List<Map<String, Double>> history() {
    return List.copyOf(history);
  }
}
