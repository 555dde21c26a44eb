package dev.solvent.cli;

import dev.solvent.datasets.ImageDataset;
import dev.solvent.training.internal.Names;
import dev.solvent.training.internal.Progress;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code solvent data}. */
@Command(
    name = "data",
    description = "Download datasets.",
    subcommands = DataCommand.Fetch.class,
    footer = {"", "Example:", "  solvent data fetch cifar10"})
final class DataCommand {
  @Command(
      name = "fetch",
      description = "Download a dataset and check it. A download that broke off is resumed.",
      footer = {
        "",
        "Examples:",
        "  solvent data fetch cifar10",
        "  solvent data fetch emnist --data /srv/emnist --from https://mirror.example/emnist/"
      })
  static final class Fetch implements Callable<Integer> {
    private static final String ALL_EMNIST = "emnist";

    @Parameters(
        paramLabel = "NAME",
        description = "fashion-mnist, cifar10, cifar100 or emnist, which has all six splits.")
    String name = "";

    @Option(
        names = "--data",
        paramLabel = "DIR",
        description = "Where to put it. Default: under ~/.cache/solvent.")
    @Nullable Path data;

    @Option(
        names = "--from",
        paramLabel = "URL",
        description = "A mirror: the folder that holds the official files.")
    @Nullable URI mirror;

    private @Nullable Progress bar;
    private String shownFile = "";

    @Override
    public Integer call() throws IOException {
      List<String> names =
          Stream.concat(
                  Stream.of(ALL_EMNIST), Arrays.stream(ImageDataset.values()).map(ImageDataset::id))
              .toList();
      String chosen = Names.oneOf(names, "dataset to download", name);
      List<ImageDataset> datasets =
          Arrays.stream(ImageDataset.values())
              .filter(each -> each.id().equals(chosen) || each.id().startsWith(chosen + "-"))
              .toList();
      Path folder = data == null ? datasets.get(0).cacheFolder() : data;
      boolean downloaded = false;
      try {
        for (ImageDataset dataset : datasets) {
          downloaded |= dataset.fetch(folder, mirror, this::show);
        }
      } finally {
        closeBar();
      }
      Output.line(chosen + (downloaded ? " is now in " : " is already in ") + folder);
      return Main.DONE;
    }

    private void show(String file, long bytes, long total) {
      if (bar == null || !file.equals(shownFile)) {
        closeBar();
        shownFile = file;
        bar = new Progress("kB", bytes >> 10, total < 0 ? -1 : Math.max(1, total >> 10));
        bar.line("Downloading " + file);
      }
      bar.set(bytes >> 10);
    }

    private void closeBar() {
      if (bar != null) {
        bar.close();
      }
    }
  }
}
