/* Taking turns: `odd` flips each round, so neither mode lasts. The loop stays, and the summary says why. */
int alternating_sum(const int *items, int count) {
  int sum = 0;
  int odd = 0;
  for (int i = 0; i < count; i++) {
    if (odd) {
      sum -= items[i];
    } else {
      sum += items[i];
    }
    odd = !odd;
  }
  return sum;
}
