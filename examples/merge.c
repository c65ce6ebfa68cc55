/* A merge: one loop runs while both arrays last, and then one for each tail. */
void merge(const int *a, int n, const int *b, int m, int *out) {
  int i = 0;
  int j = 0;
  while (i < n || j < m) {
    if (i >= n) {
      *out++ = b[j++];
    } else if (j >= m) {
      *out++ = a[i++];
    } else if (a[i] <= b[j]) {
      *out++ = a[i++];
    } else {
      *out++ = b[j++];
    }
  }
}
