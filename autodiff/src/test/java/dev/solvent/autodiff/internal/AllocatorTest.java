package dev.solvent.autodiff.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import org.junit.jupiter.api.Test;

class AllocatorTest {
  @Test
  void aProcessThatChoseForItselfIsLeftAlone() {
    assertThat(Allocator.wanted(null, Map.of("PATH", "/bin"))).isTrue();
    assertThat(Allocator.wanted("false", Map.of())).isFalse();
    assertThat(Allocator.wanted(null, Map.of("MALLOC_ARENA_MAX", "2"))).isFalse();
    assertThat(Allocator.wanted(null, Map.of("GLIBC_TUNABLES", "glibc.malloc.top_pad=1")))
        .isFalse();
  }
}
