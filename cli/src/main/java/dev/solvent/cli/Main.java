package dev.solvent.cli;

import ai.djl.engine.EngineException;
import dev.solvent.autodiff.internal.Offline;
import dev.solvent.autodiff.internal.startup.StartupException;
import dev.solvent.datasets.internal.Compression;
import dev.solvent.datasets.internal.download.Connector;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The entry point of the {@code solvent} command. */
@Command(
    name = "solvent",
    description = "Trains networks and minimises functions under manifold constraints.",
    scope = ScopeType.INHERIT,
    sortOptions = false,
    sortSynopsis = false,
    usageHelpWidth = 100,
    versionProvider = Version.class,
    subcommands = {
      TrainCommand.class,
      PredictCommand.class,
      DataCommand.class,
      SolveCommand.class,
      ClasspathCommand.class
    },
    footer = {
      "",
      "Examples:",
      "  solvent train",
      "  solvent solve correlation matrix.csv --out repaired.csv"
    })
public final class Main {
  static final int DONE = 0;
  static final int FAILED = 1;
  static final int BAD_INPUT = 2;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(names = "--version", versionHelp = true, description = "Show the version.")
  boolean version;

  private Main() {}

  /** Runs a command and exits: with 0 if it is done, 1 if it failed, and 2 on bad input. */
  public static void main(String[] args) {
    System.exit(run(args));
  }

  /** Runs a command, and returns its status. */
  static int run(String... args) {
    Offline.enable();
    System.setProperty("java.awt.headless", "true");
    Connector.allowProxyPasswordsForHttps();
    CommandLine command =
        new CommandLine(new Main())
            .setExpandAtFiles(false)
            .setParameterExceptionHandler(
                (failure, unused) ->
                    refuse(
                        failure.getMessage()
                            + ". See "
                            + failure.getCommandLine().getCommandSpec().qualifiedName()
                            + " --help."))
            .setExecutionExceptionHandler((failure, unused, parsed) -> explain(failure));
    try {
      return command.execute(args.length == 0 ? new String[] {"--help"} : args);
    } catch (OutOfMemoryError e) {
      return refuse(
          "The input does not fit in Java's memory. Raise the limit, as with JAVA_OPTS=-Xmx8g.");
    }
  }

  private static int explain(Exception failure) throws Exception {
    if (failure instanceof java.nio.file.FileSystemException file && file.getReason() == null) {
      return refuse(
          failure instanceof FileAlreadyExistsException
              ? file.getFile() + " is in the way"
              : Compression.named(String.valueOf(file.getFile()), file).getMessage());
    }
    if (failure instanceof IOException
        || failure instanceof IllegalArgumentException
        || failure instanceof StartupException) {
      return refuse(failure.getMessage());
    }
    if (failure instanceof EngineException
        && String.valueOf(failure.getMessage()).contains("memory")) {
      return refuse("There is not enough memory for a batch or problem of this size.");
    }
    throw failure;
  }

  private static int refuse(@Nullable String message) {
    System.err.println("solvent: " + message);
    return BAD_INPUT;
  }
}
