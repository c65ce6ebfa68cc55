import { refusal, type Source } from "../../syntax/diagnostic.js";
import { characterAt } from "../characters.js";

interface Token {
  /** Empty at the end of the file. */
  readonly text: string;
  readonly start: number;
}

// A name may have a "!", but "x!=1" is an inequality.
const TOKEN =
  /\s+|#[^\r\n]*|((?:[A-Za-z_]|!(?!=))[\w.'!]*(?!(?<=!)=)|\d+|:\|:|->|\*\*|&&|\|\||\/\\|\\\/|[<>=!]=|=[<>]|[-+*^()[\]{},<>=])/y;
const SYNONYMS = new Map(Object.entries({ "**": "^", "/\\": "&&", "\\/": "||", "==": "=", "=<": "<=", "=>": ">=" }));
export const PROBABILISTIC = "only integers are supported, not fractions or probabilities";

/** Goes through a file one token at a time. */
export class KoatTokens {
  current: Token = { text: "", start: 0 };
  private position = 0;

  /** `variables` are those declared so far, which tell whether "x!=" can be read in two ways. */
  constructor(
    private readonly source: Source,
    private readonly variables: ReadonlySet<string>,
  ) {
    this.advance();
  }

  /** Whether a parenthesis follows the current token, without a space. */
  isCall(): boolean {
    return this.source.text[this.position] === "(";
  }

  name(what: string): Token {
    if (!/^([A-Za-z_]|!(?!=))/.test(this.current.text)) throw this.unexpected(what);
    return this.advance();
  }

  sees(text: string): boolean {
    return this.current.text === text;
  }

  accept(text: string): boolean {
    const isThere = this.sees(text);
    if (isThere) this.advance();
    return isThere;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(text);
  }

  private unexpected(wanted: string): Error {
    const { text, start } = this.current;
    return refusal(this.source, start, `expected ${wanted}, not ${text || "the end of the file"}`);
  }

  /** Moves on to the next token, and returns the one that it passed. */
  advance(): Token {
    const passed = this.current;
    const { text } = this.source;
    this.current = { text: "", start: this.position };
    while (this.current.text === "" && this.position < text.length) {
      TOKEN.lastIndex = this.position;
      const found = TOKEN.exec(text);
      if (!found) throw this.strayError();
      const [all, word] = found;
      const touchesPassed = passed.start + passed.text.length === this.position;
      if (word === "!=" && touchesPassed && this.variables.has(`${passed.text}!`))
        throw refusal(
          this.source,
          this.position,
          `this could be '${passed.text}! =' or '${passed.text} !='; add a space`,
        );
      if (word) this.current = { text: SYNONYMS.get(word) ?? word, start: this.position };
      this.position += all.length;
    }
    return passed;
  }

  private strayError(): Error {
    const { source, position } = this;
    const isChance = /^(:\+:|\.\d)/.test(source.text.slice(position, position + ":+:".length));
    return refusal(
      source,
      position,
      isChance ? PROBABILISTIC : `the koat format has no ${characterAt(source.text, position)}`,
    );
  }
}
