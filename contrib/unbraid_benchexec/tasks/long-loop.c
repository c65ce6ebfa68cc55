// With 32 bits, the counter wraps to 0 and the loop ends. With 64 bits, it stays.

int main(void) {
  unsigned long x = 4294967295UL;
  x++;
  while (x != 0) {
  }
  return 0;
}
