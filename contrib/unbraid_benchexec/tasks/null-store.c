// It stores through a null pointer.

int main(void) {
  int *p = 0;
  *p = 1;
  return 0;
}
