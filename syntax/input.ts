import { refusal, type Source } from "./diagnostic.js";

const MEBIBYTE = 1024 * 1024;
const MAX_C_CHARACTERS = 8 * MEBIBYTE;

/** The largest limit of any format. Clause files are made by programs, and CHC-COMP has some of tens of MiB. */
export const MAX_INPUT_CHARACTERS = 128 * MEBIBYTE;
export const TOO_LARGE = "the file is larger than the limit, which is 8 MiB for C and 128 MiB for the other formats";

/** How deep brackets and statements may nest. It is also clang's default. */
export const MAX_NESTING = 256;

/** Refuses what no reader should have to look at. The default limit is that of C. */
export function checkInput(source: Source, limit = MAX_C_CHARACTERS): void {
  if (source.text.length > limit) throw refusal(source, undefined, TOO_LARGE);
  const zero = source.text.indexOf("\0");
  if (zero >= 0) throw refusal(source, zero, "this is binary data, not text (it has a zero byte)");
}
