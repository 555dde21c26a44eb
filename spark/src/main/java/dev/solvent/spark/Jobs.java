package dev.solvent.spark;

import ai.djl.engine.Engine;
import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.internal.Offline;
import dev.solvent.autodiff.internal.threads.Threads;
import java.util.concurrent.Callable;
import java.util.function.Function;
import org.apache.spark.SparkEnv;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;

/** What every Spark job of this module needs, on the driver and in its tasks. */
final class Jobs {
  private Jobs() {}

  /** Runs a job. What a task found wrong with its input is thrown as it was there. */
  static <T> T run(Callable<T> job) {
    // Spark would drop the job, but a solver stops by the flag, at a point whose value it knows.
    boolean interrupted = Thread.interrupted();
    try {
      return job.call();
    } catch (InterruptedException e) {
      interrupted = true;
      return run(job);
    } catch (Exception e) {
      for (Throwable cause = e; cause != null; cause = cause.getCause()) {
        if (cause instanceof IllegalArgumentException || cause instanceof ArithmeticException) {
          throw (RuntimeException) cause;
        }
      }
      throw e instanceof RuntimeException unchecked
          ? unchecked
          : new IllegalStateException("The Spark job failed: " + e.getMessage(), e);
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /** Broadcasts a value for one job, and then removes it from the executors. */
  static <V, T> T withBroadcast(JavaRDD<?> on, V value, Function<Broadcast<V>, T> job) {
    return run(
        () -> {
          Broadcast<V> shared = JavaSparkContext.fromSparkContext(on.context()).broadcast(value);
          try {
            return job.apply(shared);
          } finally {
            shared.destroy();
          }
        });
  }

  /** Starts DJL, gives libtorch the cores that Spark gave this task, and opens a manager. */
  @SuppressWarnings("deprecation") // What replaces cpus() came only with Spark 4.3.
  static NDManager taskManager() {
    // With a local master, tasks run in the user's own program, which is not ours to put offline.
    if (SparkEnv.get().executorId().equals("driver")) {
      Offline.optOutOfTelemetry();
    } else {
      Offline.enable();
    }
    NDManager manager = Engine.getEngine("PyTorch").newBaseManager();
    Threads.use(Math.max(1, TaskContext.get().cpus()));
    return manager;
  }
}
