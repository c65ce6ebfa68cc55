// From main, reach_error is never called, but give_up is. From start, reach_error is called.
extern void abort(void);
void reach_error(void) { abort(); }
void give_up(void) {}

void start(void) { reach_error(); }

int main(void) {
  give_up();
  return 0;
}
