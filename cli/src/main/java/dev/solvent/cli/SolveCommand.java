package dev.solvent.cli;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import dev.solvent.problems.Answer;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solver;
import dev.solvent.solvers.Status;
import dev.solvent.training.internal.Names;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code solvent solve}. */
@Command(
    name = "solve",
    description = {
      "Solve a standard problem on a manifold.",
      "",
      "  eigen A [B] --rank P [--largest]               extreme eigenvalues of A x = lambda B x",
      "  nonlinear-eigen --size N --rank P [--alpha X]  a model of electronic structure",
      "  brockett B C                                   min tr(X'BXC) / 2 with X'X = I",
      "  procrustes A B [--rotation]                    min |AX - B|^2 with X'X = I",
      "  correlation G [--weights H] [--rank P]         the nearest correlation matrix",
      "  symplectic W                                   the nearest symplectic matrix",
      "  dictionary Y [--rank P]                        a sparsifying basis for the rows of Y",
      "  sparse-pca TABLE --rank P --penalty X          principal components with few variables",
      "  maxcut GRAPH [--rank P]                        a large cut, and a bound on the largest",
      "  pose-graph FILE                                poses from relative ones, with a certificate",
      "  balanced-cut GRAPH [--rank P]                  a small bisection",
      "  nonnegative-pca Z                              the leading non-negative component",
      "  kmeans POINTS --clusters K                     clusters of the rows",
      "  completion M --rank P                          a low-rank filling of the empty cells",
      "",
      "The default begins with a problem's classical method, where it has one. With --solver, --beta or --start, the solver does all the work.",
      ""
    },
    footer = {
      "",
      "Examples:",
      "  solvent solve nonlinear-eigen --size 1000 --rank 50 --plot convergence.png",
      "  solvent solve correlation matrix.csv --out repaired.csv"
    })
final class SolveCommand implements Callable<Integer> {
  @Mixin ProblemArguments arguments = new ProblemArguments();

  @Option(
      names = "--solver",
      paramLabel = "NAME",
      description =
          "auto (default), lbfgs, bfgs, cg, cg-fr, cg-prp, cg-dy, cg-hs, bb, newton-cg, trust-region, trust-lanczos, trust-exact, cubic or derivative-free. For pose-graph also lm. For the last four problems also ralm, repms, repms-lse, repmsd or rsqo.")
  String solverName = "auto";

  @Option(
      names = "--tol",
      paramLabel = "X",
      description = "The stationarity to reach. The default is relative to the problem's scale.")
  @Nullable Double tolerance;

  @Option(
      names = "--beta",
      paramLabel = "X",
      description = "Minimise the dissolved function without pull-back, from this beta.")
  @Nullable Double beta;

  @Option(
      names = "--start",
      paramLabel = "FILE",
      description = "Start from this X. For pose-graph, from the vertices of this g2o file.")
  @Nullable Path start;

  @Option(
      names = "--starts",
      paramLabel = "N",
      description = "Keep the best of N random starts. The default suits the problem.")
  @Nullable Integer starts;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "The seed of the random starts. Default: 0.")
  long seed;

  @Option(
      names = "--max-iterations",
      paramLabel = "N",
      description = "Give up after N steps of a start. Default: 100000.")
  @Nullable Long maxIterations;

  @Option(names = "--max-seconds", paramLabel = "X", description = "Give up after this long.")
  @Nullable Double maxSeconds;

  @Mixin OutputFiles saved = new OutputFiles();

  @Mixin Output output = new Output();

  @Override
  public Integer call() throws IOException {
    ProblemChoice choice = arguments.choice();
    SolverChoice named = Names.parse(SolverChoice.class, "solver", solverName);
    Solver chosen = withOptions(named.solver());
    boolean asWritten = named != SolverChoice.AUTO || beta != null || start != null;
    saved.check(choice == ProblemChoice.POSE_GRAPH);
    Convergence convergence = new Convergence(saved.plot != null);
    try (Rehearsal rehearsal = new Rehearsal(choice, arguments.files)) {
      Input input = arguments.read(rehearsal::manager, asWritten);
      rehearsal.stop();
      NDManager manager = rehearsal.manager();
      if (saved.out != null) {
        input.requireSavable(saved.out);
      }
      Solver tuned = input.problem().tune(chosen);
      Solver solver =
          withOptions(start == null ? tuned : tuned.withStarts(1)).withListener(convergence);
      arguments.reading.findings.forEach(System.err::println);
      Answer answer =
          asWritten
              ? solveAsWritten(input, solver, manager)
              : input.problem().solve(manager, solver);
      convergence.finish();
      Result result = answer.result();
      NDArray solution = Double.isFinite(result.value()) ? answer.solution() : null;
      // Neither the figures nor the file is lost when only the other cannot be written.
      try {
        SolveReport.print(output, result, answer.figures(), choice.hasExtraConstraints());
      } finally {
        if (solution != null && saved.out != null) {
          input.save(saved.out, solution);
        }
      }
      if (result.status() != Status.CONVERGED) {
        System.err.println(
            "solvent: "
                + result.message()
                + (saved.out == null || solution == null
                    ? ""
                    : " The point that was reached is saved all the same."));
      }
      if (saved.plot != null) {
        input.chart(Names.of(choice), convergence.history(), solution).save(saved.plot);
      }
      return result.status() == Status.CONVERGED ? Main.DONE : Main.FAILED;
    }
  }

  private Answer solveAsWritten(Input input, Solver solver, NDManager manager) throws IOException {
    Problem problem = input.problem().problem();
    Result result =
        (start == null ? problem : problem.startingAt(input.start(start, manager)))
            .solve(manager, solver);
    return Double.isFinite(result.value())
        ? input.problem().answer(result)
        : new Answer(result, result.parts().head(), Map.of());
  }

  private Solver withOptions(Solver base) {
    Solver solver = base.withSeed(seed);
    solver = tolerance == null ? solver : solver.withTolerance(tolerance);
    solver = beta == null ? solver : solver.withBeta(beta);
    solver = starts == null ? solver : solver.withStarts(starts);
    solver = maxIterations == null ? solver : solver.withMaxIterations(maxIterations);
    return maxSeconds == null
        ? solver
        : solver.withTimeLimit(Duration.ofNanos((long) (maxSeconds * 1e9)));
  }
}
