// An assertion can fail, but that is no call of reach_error.
#include <assert.h>
extern void abort(void);
void reach_error(void) { abort(); }
extern int __VERIFIER_nondet_int(void);

int main(void) {
  int x = __VERIFIER_nondet_int();
  assert(x > 0);
  if (x <= 0) reach_error();
  return 0;
}
