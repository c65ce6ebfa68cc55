/** Bars do not help with these: `|and|` is the same symbol as `and`. */
export const RESERVED =
  `true false and or not xor implies iff ite if distinct let forall exists lambda match par as div mod rem
  abs to_real to_int is_int select store const map default pi euler assert push pop exit reset echo Int Real Bool Array
  String List nil insert head tail bv concat extract repeat union intersection complement subset setminus power
  divisible root-obj BINARY DECIMAL HEXADECIMAL NUMERAL STRING _ ! = => <
  <= > >= + - * / ^`.split(/\s+/);

export function quoteIfNeeded(name: string): string {
  return /^[A-Za-z_][\w.!$^]*$/.test(name) ? name : `|${name}|`;
}

/** A name for a variable that needs no bars. */
export function variableSymbol(name: string): string {
  return name.replace(/\W/g, "_").replace(/^(?![A-Za-z])/, "v");
}

/** "(p x y)", or "p" without terms. */
export function applied(symbol: string, terms: readonly string[]): string {
  return terms.length > 0 ? `(${symbol} ${terms.join(" ")})` : symbol;
}
