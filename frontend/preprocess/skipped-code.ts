import type { Word } from "../../syntax/token.js";
import { functionsAmong, splitFile } from "../split-file.js";

/** What we know of the code that an open `#if` keeps out, and that another build would have. */
export class SkippedCode {
  /** Also those in the bodies of macros that are defined under such an `#if`. */
  readonly names = new Set<string>();
  /** Those that it defines. */
  readonly functions = new Set<string>();
  /** It ends in the middle of a declaration, and so could change what the next token starts. */
  isUnfinished = false;

  addNames(words: readonly Word[]): void {
    for (const { kind, text } of words) if (kind === "name") this.names.add(text);
  }

  add(run: readonly Word[]): void {
    this.addNames(run);
    for (const name of functionsAmong(splitFile(run))) this.functions.add(name);
    const end = run.findLastIndex(({ text }) => /^[;{}]$/.test(text));
    const word = run.slice(end + 1).find(({ text }) => !/^(static|extern|_*inline_*|__extension__)$/.test(text));
    if (end >= 0) this.isUnfinished = false;
    if (word && !/^__(attribute|declspec)/.test(word.text)) this.isUnfinished = true;
  }
}
