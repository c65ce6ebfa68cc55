// The loop ends, and leaves x at 0 or below.
extern void abort(void);
void reach_error(void) { abort(); }
extern int __VERIFIER_nondet_int(void);

int main(void) {
  int x = __VERIFIER_nondet_int(), y = __VERIFIER_nondet_int(), m = __VERIFIER_nondet_int();
  while (x > 0) {
    if (y < m) y++;
    else x--;
  }
  if (x > 0) reach_error();
  return 0;
}
