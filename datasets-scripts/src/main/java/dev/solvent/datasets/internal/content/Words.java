package dev.solvent.datasets.internal.content;

import java.util.Arrays;

/**
 * Numbers words from 0 as they first appear. A hash map of a million strings waits on memory four
 * times for each word that it looks up; this table, whose words lie end to end, waits twice.
 */
final class Words {
  /** Before a word's letters come its length and its number, in two characters each. */
  private static final int PREFIX = 4;

  private char[] letters = new char[64];
  private int end;
  private int[] starts = new int[8];
  private int count;

  /** At most half are in use. Each has a word's hash in its high half, and in the low its start. */
  private long[] slots = new long[2 * starts.length];

  int numberOf(String word) {
    // The factor spreads hashes that differ by little, as those of a1 and a2 do.
    int hash = word.hashCode() * 0x9e3779b9;
    for (int slot = home(hash); slots[slot] != 0; slot = (slot + 1) % slots.length) {
      int start = (int) slots[slot];
      if (slots[slot] >> Integer.SIZE == hash && isAt(word, start)) {
        return intAt(start - 2);
      }
    }
    return add(word, hash);
  }

  String get(int number) {
    return new String(letters, starts[number], intAt(starts[number] - PREFIX));
  }

  private int add(String word, int hash) {
    if (count == starts.length) {
      starts = Arrays.copyOf(starts, 2 * count);
      long[] old = slots;
      slots = new long[2 * starts.length];
      Arrays.stream(old).filter(slot -> slot != 0).forEach(this::insert);
    }
    int start = end + PREFIX;
    end = start + word.length();
    if (end > letters.length) {
      letters = Arrays.copyOf(letters, end + end / 2);
    }
    putInt(start - PREFIX, word.length());
    putInt(start - 2, count);
    word.getChars(0, word.length(), letters, start);
    insert((long) hash << Integer.SIZE | start);
    starts[count] = start;
    return count++;
  }

  private void insert(long entry) {
    int slot = home((int) (entry >> Integer.SIZE));
    while (slots[slot] != 0) {
      slot = (slot + 1) % slots.length;
    }
    slots[slot] = entry;
  }

  private int home(int hash) {
    return (int) ((Integer.toUnsignedLong(hash) * slots.length) >> Integer.SIZE);
  }

  private boolean isAt(String word, int start) {
    boolean same = intAt(start - PREFIX) == word.length();
    for (int i = 0; same && i < word.length(); i++) {
      same = letters[start + i] == word.charAt(i);
    }
    return same;
  }

  private int intAt(int at) {
    return letters[at] << Character.SIZE | letters[at + 1];
  }

  private void putInt(int at, int value) {
    letters[at] = (char) (value >> Character.SIZE);
    letters[at + 1] = (char) value;
  }
}
