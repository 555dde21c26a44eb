package dev.solvent.datasets;

import java.net.URI;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A file to download, its accepted MD5 sums, and what to unpack from it if it is an archive. */
record RemoteFile(URI address, String name, List<String> checksums, List<String> contents) {
  private static final String FASHION =
      "https://raw.githubusercontent.com/zalandoresearch/fashion-mnist/master/data/fashion/";
  private static final String CIFAR = "https://www.cs.toronto.edu/~kriz/";
  private static final String EMNIST = "https://biometrics.nist.gov/cs_links/EMNIST/";

  static List<RemoteFile> of(ImageDataset dataset, @Nullable URI mirror) {
    return switch (dataset) {
      // The second sums are of the same data as Debian compresses it.
      case FASHION_MNIST ->
          List.of(
              at(
                  FASHION,
                  mirror,
                  "train-images-idx3-ubyte.gz",
                  List.of(),
                  "8d4fb7e6c68d591d4c3dfef9ec88bf0d",
                  "cf8536b0aa1a6ac5fa3f23001093305c"),
              at(
                  FASHION,
                  mirror,
                  "train-labels-idx1-ubyte.gz",
                  List.of(),
                  "25c81989df183df01b3e8a0aad5dffbe",
                  "10bea18fdb374794d4bb42e356e600c9"),
              at(
                  FASHION,
                  mirror,
                  "t10k-images-idx3-ubyte.gz",
                  List.of(),
                  "bef4ecab320f06d8554ea6380940ec79",
                  "f78720b4224f21cce2f2ccf2d7a94c9a"),
              at(
                  FASHION,
                  mirror,
                  "t10k-labels-idx1-ubyte.gz",
                  List.of(),
                  "bb300cfdad3c16e7a12a480ee83cd310",
                  "0d30e22e447f3c33dab9ed536400ac01"));
      case CIFAR10 ->
          List.of(
              at(
                  CIFAR,
                  mirror,
                  CifarReader.TEN.archive(),
                  CifarReader.TEN.files(),
                  "c32a1d4ab5d03f1284b67883e8d87530"));
      case CIFAR100 ->
          List.of(
              at(
                  CIFAR,
                  mirror,
                  CifarReader.HUNDRED.archive(),
                  CifarReader.HUNDRED.files(),
                  "03b5dce01913d631647c71ecec9e9cb8"));
      default -> {
        List<String> allSplits =
            Arrays.stream(ImageDataset.values())
                .filter(each -> each.family().equals(dataset.family()))
                .flatMap(each -> each.idxFiles().stream())
                .map(name -> name + ".gz")
                .toList();
        yield List.of(
            at(EMNIST, mirror, "gzip.zip", allSplits, "58c8d27c78d21e728a6bc7b3cc06412e"));
      }
    };
  }

  private static RemoteFile at(
      String official,
      @Nullable URI mirror,
      String name,
      List<String> contents,
      String... checksums) {
    if (mirror != null
        && !List.of("http", "https", "file").contains(String.valueOf(mirror.getScheme()))) {
      throw new IllegalArgumentException("A mirror is an http, https or file URL, not " + mirror);
    }
    String base = mirror == null ? official : mirror.toString();
    String address =
        base.endsWith("/" + name) ? base : base + (base.endsWith("/") ? "" : "/") + name;
    return new RemoteFile(URI.create(address), name, List.of(checksums), contents);
  }
}
