package dev.solvent.datasets;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The images of a folder. Those for training come first, and any others are for the test. */
record Split(LabeledImages all, int training) {
  private static final Logger LOG = LoggerFactory.getLogger(ImageFolder.class);
  private static final double TEST_SHARE = 0.2;

  /** Draws the test images, if there are none. */
  ImageData toData(Path folder, long seed) throws IOException {
    boolean drawn = training == all.size();
    BitSet test = drawn ? draw(seed) : new BitSet();
    test.set(training, all.size());
    if (test.isEmpty()) {
      throw new IOException(
          folder + " has only one image of each class, so none is left to test on");
    }
    ImageData data = ImageData.of(all.where(image -> !test.get(image)), all.where(test::get));
    LOG.info(
        "{}: {} classes, with {} training and {} test images{}, {} x {} in {}",
        folder,
        all.classNames().size(),
        data.train().size(),
        data.test().size(),
        drawn ? " (drawn from each class)" : "",
        all.shape().get(2),
        all.shape().get(1),
        all.shape().get(0) == 1 ? "grey" : "colour");
    return data;
  }

  /** A share of each class: at least one image, but never its only one. */
  private BitSet draw(long seed) {
    BitSet test = new BitSet();
    Random random = new Random(seed);
    for (List<Integer> members :
        IntStream.range(0, training)
            .boxed()
            .collect(
                Collectors.groupingBy(
                    all::label, TreeMap::new, Collectors.toCollection(ArrayList::new)))
            .values()) {
      Collections.shuffle(members, random);
      members.stream()
          .limit(Math.min(members.size() - 1, Math.max(1, Math.round(TEST_SHARE * members.size()))))
          .forEach(test::set);
    }
    return test;
  }
}
