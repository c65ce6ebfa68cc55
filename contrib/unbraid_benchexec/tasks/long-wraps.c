// An unsigned long wraps to 0 here only if it has 32 bits.
extern void abort(void);
void reach_error(void) { abort(); }

int main(void) {
  unsigned long x = 4294967295UL;
  x++;
  if (x == 0) reach_error();
  return 0;
}
