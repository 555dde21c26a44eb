package dev.solvent.cli;

import picocli.CommandLine.Command;

/** {@code solvent classpath}. */
@Command(
    name = "classpath",
    description = "Print the class path of the library and its examples, for java and jshell.",
    footer = {"", "Example:", "  java -cp \"$(solvent classpath)\" MyProgram.java"})
final class ClasspathCommand implements Runnable {
  @Override
  public void run() {
    System.out.println(System.getProperty("java.class.path"));
  }
}
