import { refusal, type Source } from "../syntax/diagnostic.js";

/** A term that we cannot take. `located` adds the place. */
export class BadTerm extends Error {}

export function located<Result>(source: Source, start: number, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof BadTerm ? refusal(source, start, error.message) : error;
  }
}
