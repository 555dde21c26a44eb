package dev.solvent.datasets;

import java.util.ArrayList;
import java.util.List;

/** The mean and standard deviation of each channel, for pixel values from 0 to 1. */
public record Normalization(List<Double> mean, List<Double> deviation) {
  /** Copies the lists, which need an entry for each channel. */
  public Normalization {
    mean = List.copyOf(mean);
    deviation = List.copyOf(deviation);
    if (mean.size() != deviation.size() || !deviation.stream().allMatch(value -> value > 0)) {
      throw new IllegalArgumentException(
          "Each mean needs a positive deviation, not " + mean + " and " + deviation);
    }
  }

  /** Returns what a network is given for a pixel value from 0 to 1. */
  public float apply(int channel, double value) {
    return (float) ((value - mean.get(channel)) / deviation.get(channel));
  }

  static Normalization of(Pixels pixels, int channels) {
    int plane = pixels.imageBytes / channels;
    List<Double> means = new ArrayList<>();
    List<Double> deviations = new ArrayList<>();
    for (int channel = 0; channel < channels; channel++) {
      long sum = 0;
      long squares = 0;
      for (int image = 0; image < pixels.count(); image++) {
        byte[] chunk = pixels.chunkOf(image);
        int start = pixels.offsetOf(image) + channel * plane;
        for (int i = start; i < start + plane; i++) {
          long value = chunk[i] & 0xff;
          sum += value;
          squares += value * value;
        }
      }
      double count = (double) pixels.count() * plane;
      double mean = sum / count;
      double variance = squares / count - mean * mean;
      means.add(mean / 255);
      deviations.add(variance > 1e-6 ? Math.sqrt(variance) / 255 : 1);
    }
    return new Normalization(means, deviations);
  }
}
