/** For a value that our own invariants guarantee. Its absence is a bug, never bad input. */
export function present<T>(value: T | undefined, what = "a value"): T {
  if (value === undefined) throw new Error(`expected ${what}`);
  return value;
}
