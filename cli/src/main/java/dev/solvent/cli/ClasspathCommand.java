package dev.solvent.cli;

import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;

/** {@code solvent classpath}. */
@Command(
    name = "classpath",
    description = "Print the class path of the library and its examples, for java and jshell.",
    footer = {"", "Example:", "  java -cp \"$(solvent classpath)\" MyProgram.java"})
final class ClasspathCommand implements Callable<Integer> {
  @Override
  public Integer call() throws IOException {
    Output.line(System.getProperty("java.class.path"));
    return Main.DONE;
  }
}
