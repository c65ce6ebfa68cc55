extern void visit(int row, int column);

/* A counter that starts again: the test on `column` becomes an inner loop. */
void visit_all(int rows, int columns) {
  int row = 0;
  int column = 0;
  while (row < rows) {
    if (column < columns) {
      visit(row, column);
      column++;
    } else {
      column = 0;
      row++;
    }
  }
}
