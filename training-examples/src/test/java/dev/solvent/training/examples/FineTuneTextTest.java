package dev.solvent.training.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.djl.ndarray.NDArray;
import dev.solvent.testing.ScriptModules;
import dev.solvent.testing.WithManager;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A tiny encoder whose last projection drops just what tells the words apart, until it is rotated.
 */
class FineTuneTextTest extends WithManager {
  private static final List<String> WORDS = List.of("[UNK]", "card", "loan", "fee");

  @TempDir Path folder;

  private void writeModel(String arguments) throws IOException {
    NDArray table =
        manager.create(
            new float[][] {
              {0, 0.2f, 0, 0, 0},
              {1, 0, 0, 3, 0},
              {1, 0, 0, -3, 3},
              {1, 0, 0, -3, -3},
              {0, 0, 0.2f, 0, 0}
            });
    ScriptModules.write(
        folder.resolve("tiny.pt"),
        Map.of("embedding_weight", table, "attention_weight", manager.eye(3, 5, 0)),
        Map.of(),
        arguments,
        "return {\"last_hidden_state\": torch.linear(torch.embedding(self.embedding_weight, input_ids), self.attention_weight)}");
    Files.writeString(
        folder.resolve("tokenizer.json"),
        """
        {"version": "1.0", "added_tokens": [], "pre_tokenizer": {"type": "Whitespace"},
         "model": {"type": "WordLevel", "unk_token": "[UNK]", "vocab": {"[UNK]": 0, "card": 1, "loan": 2, "fee": 3, "please": 4}}}
        """);
  }

  private void writeTexts(String name, int count) throws IOException {
    Files.writeString(
        folder.resolve(name),
        IntStream.range(0, count)
            .mapToObj(
                i ->
                    "\"my,\n%s%s\",about %d\r\n"
                        .formatted(WORDS.get(1 + i % 3), " please".repeat(i % 4), i % 3))
            .collect(Collectors.joining("", "\uFEFFtext,category\r\n", "")));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", ", token_type_ids: Tensor"})
  void rotatingLearnsWhatTheFrozenEncoderCannot(String third) throws IOException {
    writeModel("input_ids: Tensor, attention_mask: Tensor" + third);
    writeTexts("train.csv", 2400);
    writeTexts("test.csv", 60);
    FineTuneText.Outcome outcome = FineTuneText.run(folder, folder);
    assertThat(outcome.frozenAccuracy()).isLessThan(0.5);
    assertThat(outcome.accuracy()).isEqualTo(1);
    assertThat(outcome.feasibility()).isPositive().isLessThan(1e-5);
  }

  @Test
  void badInputNamesItsCause() throws IOException {
    assertThatThrownBy(() -> FineTuneText.run(folder, folder))
        .hasMessageContaining("train.csv does not exist");
    writeTexts("train.csv", 2);
    Map.of(
            "sentence,label\na,b\n", "line 1: the header must name",
            "text,category\na,about 0\nwell, no,about 1\n", "line 3: the row has 3 cells",
            "category;text\nabout 2;a\n", "the category about 2, which train.csv lacks",
            "text,category\n", "has no rows",
            "text,category\na,about 0\n", "has no tokenizer.json")
        .forEach(
            (content, cause) ->
                assertThatThrownBy(
                        () -> {
                          Files.writeString(folder.resolve("test.csv"), content);
                          FineTuneText.run(folder, folder);
                        })
                    .hasMessageContaining(cause));
  }
}
