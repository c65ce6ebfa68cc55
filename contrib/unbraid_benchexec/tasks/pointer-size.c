// The error is reached only where a pointer has 8 bytes.
extern void abort(void);
void reach_error(void) { abort(); }

int main(void) {
  if (sizeof(void *) == 8) reach_error();
  return 0;
}
