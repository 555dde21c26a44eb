package dev.solvent.spark.examples;

import org.apache.spark.SparkConf;
import org.apache.spark.deploy.DeployMessages;
import org.apache.spark.deploy.master.Master;
import org.apache.spark.deploy.worker.Worker;
import org.apache.spark.rpc.RpcAddress;
import org.apache.spark.rpc.RpcEnv;
import scala.Option;
import scala.reflect.ClassTag;

/**
 * Spark's standalone master or a worker, on loopback. No setting turns their web pages off, so this
 * closes them as soon as they have started.
 */
final class Daemon {
  private static final String LOOPBACK = "127.0.0.1";

  private Daemon() {}

  /**
   * Takes {@code master}, which prints its port, or {@code worker MASTER_PORT WORK_DIR MEGABYTES}.
   */
  public static void main(String[] args) {
    SparkConf conf = new SparkConf().set("spark.master.rest.enabled", "false");
    org.apache.spark.SecurityManager security =
        new org.apache.spark.SecurityManager(
            conf,
            Option.empty(),
            org.apache.spark.internal.config.package$.MODULE$.AUTH_SECRET_FILE());
    boolean isMaster = args[0].equals("master");
    RpcEnv rpc =
        RpcEnv.create(isMaster ? "sparkMaster" : "sparkWorker", LOOPBACK, 0, conf, security, false);
    if (isMaster) {
      Master master = new Master(rpc, rpc.address(), 0, security, conf);
      rpc.setupEndpoint("Master", master)
          .askSync(DeployMessages.RequestMasterState$.MODULE$, ClassTag.Any());
      master.org$apache$spark$deploy$master$Master$$webUi().stop();
    } else {
      RpcAddress[] masters = {new RpcAddress(LOOPBACK, Integer.parseInt(args[1]))};
      Worker worker =
          new Worker(
              rpc,
              0,
              1,
              Integer.parseInt(args[3]),
              masters,
              "Worker",
              args[2],
              conf,
              security,
              Option.empty(),
              () -> new org.apache.spark.deploy.ExternalShuffleService(conf, security));
      rpc.setupEndpoint("Worker", worker)
          .askSync(DeployMessages.RequestWorkerState$.MODULE$, ClassTag.Any());
      worker.org$apache$spark$deploy$worker$Worker$$webUi().stop();
    }
    System.out.println(rpc.address().port());
    rpc.awaitTermination();
  }
}
