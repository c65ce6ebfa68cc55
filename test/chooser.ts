/** Random choices that are the same on each run. */
export function chooser(seed) {
  let state = seed * 7919 + 17;
  const below = (limit) => {
    state = (state * 48271) % 2147483647;
    return state % limit;
  };
  return { below, pick: (options) => options[below(options.length)] };
}
