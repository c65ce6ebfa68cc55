import { refusal, type Source } from "./diagnostic.js";

export const MAX_INPUT_CHARACTERS = 8 * 1024 * 1024;
export const TOO_LARGE = "the file is larger than the limit of 8 MiB";

/** How deep brackets and statements may nest. It is also clang's default. */
export const MAX_NESTING = 256;

/** Refuses what no reader should have to look at. */
export function checkInput(source: Source): void {
  if (source.text.length > MAX_INPUT_CHARACTERS) throw refusal(source, undefined, TOO_LARGE);
  const zero = source.text.indexOf("\0");
  if (zero >= 0) throw refusal(source, zero, "this is binary data, not text (it has a zero byte)");
}
