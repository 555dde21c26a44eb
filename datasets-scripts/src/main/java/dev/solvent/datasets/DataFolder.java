package dev.solvent.datasets;

import java.io.FileNotFoundException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds a dataset's files in a folder, or where its archive or another library would put them. */
record DataFolder(Path root, List<String> subfolders, String dataset) {
  Optional<Path> find(String name) {
    // Some unzipping tools turn "images-idx3" into "images.idx3".
    List<String> spellings = List.of(name, name + ".gz", name.replace("-idx", ".idx"));
    return Stream.concat(Stream.of(root), subfolders.stream().map(root::resolve))
        .flatMap(folder -> spellings.stream().map(folder::resolve))
        .filter(Files::isRegularFile)
        .findFirst();
  }

  Path require(String name) throws FileNotFoundException {
    Optional<Path> found = find(name);
    if (found.isEmpty()) {
      String problem =
          Files.isDirectory(root)
              ? root + " has no " + name
              : Files.exists(root)
                  ? root + " is not a folder"
                  : "The folder " + root + " does not exist";
      String where =
          root.toString().matches("[\\w./:\\\\-]+") ? root.toString() : "\"" + root + "\"";
      throw new FileNotFoundException(
          problem
              + ". To download the data, run: solvent data fetch "
              + dataset
              + " --data "
              + where);
    }
    return found.get();
  }
}
