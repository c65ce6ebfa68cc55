import { refusal, type Source } from "../../syntax/diagnostic.js";
import { expectList, expectSymbol, type Lexeme, operatorOf, type SExpression } from "./s-expression.js";

export type Sort = "Int" | "Real" | "Bool";

const OTHER_THEORIES: readonly (readonly [RegExp, string])[] = [
  [/^(Array|select|store)$/, "arrays"],
  [/^(BitVec|bv\w+|concat|extract|#[xb]\w+)$/, "bit-vectors"],
  [/^(String|RegLan|Seq|(str|re|seq)\..*)$/, "strings"],
  [/^(Float\w+|RoundingMode|fp(\..*)?)$/, "floating-point numbers"],
  [/^declare-datatypes?$/, "algebraic data types"],
  [/^declare-sort$/, "uninterpreted sorts"],
  [/^(to_int|is_int)$/, "mixed integers and reals"],
];

/** Names the theory of a symbol that we do not know, if it has one. */
export function unknownSymbol(source: Source, { text, start }: Lexeme, otherwise: string): Error {
  const theory = OTHER_THEORIES.find(([pattern]) => pattern.test(text))?.[1];
  const message = theory ? `the theory of ${theory} is not supported, only Int, Real and Bool` : otherwise;
  return refusal(source, start, message);
}

export function readSort(source: Source, found: SExpression | undefined, within: SExpression): Sort {
  const name = found?.kind === "list" ? found.items[operatorOf(found) === "_" ? 1 : 0] : found;
  const word = expectSymbol(source, name, within, "a sort");
  if (word === found && (word.text === "Int" || word.text === "Real" || word.text === "Bool")) return word.text;
  throw unknownSymbol(source, word, `the sort ${word.text} is not supported, only Int, Real and Bool`);
}

/** "((x Int) (b Bool))" */
export function readBinders(source: Source, found: SExpression | undefined, within: SExpression): [string, Sort][] {
  return expectList(source, found, within, "a list of variables").items.map((item) => {
    const { items } = expectList(source, item, within, "a variable with its sort");
    return [expectSymbol(source, items[0], item, "a variable").text, readSort(source, items[1], item)];
  });
}
