import { refusal, type Source } from "../../syntax/diagnostic.js";
import { checkInput, MAX_INPUT_CHARACTERS } from "../../syntax/input.js";
import { present } from "../../syntax/present.js";

export interface Lexeme {
  /** A `quoted` symbol stood between bars, so it is never a number. */
  readonly kind: "word" | "quoted" | "string";
  readonly text: string;
  readonly start: number;
}

export interface List {
  readonly kind: "list";
  readonly items: SExpression[];
  readonly start: number;
}

export type SExpression = Lexeme | List;

/** The top-level expressions of a file in SMT-LIB's syntax. */
export function readSExpressions(source: Source): SExpression[] {
  return [...eachSExpression(source)];
}

/** One at a time, so that a large file is never in memory as a tree. It does not recurse, so any depth is read. */
export function* eachSExpression(source: Source): Generator<SExpression> {
  checkInput(source, MAX_INPUT_CHARACTERS);
  const { text } = source;
  const open: List[] = [];
  const token = /\s+|;[^\r\n]*|[()]|\|[^|]*\||"[^"]*"|[^\s();|"]+/y;
  for (let start = 0; start < text.length; start = token.lastIndex) {
    const first = text.charAt(start);
    if (!token.test(text)) throw refusal(source, start, `this ${first} is never closed`);
    let item: SExpression | undefined;
    if (first === "(") open.push({ kind: "list", items: [], start });
    else if (first === ")") {
      item = open.pop();
      if (!item) throw refusal(source, start, "this ) closes nothing");
    } else if (first === "|" || first === '"') {
      item = { kind: first === "|" ? "quoted" : "string", text: text.slice(start + 1, token.lastIndex - 1), start };
    } else if (first !== ";" && first.trim()) item = { kind: "word", text: text.slice(start, token.lastIndex), start };
    if (!item) continue;
    const outer = open.at(-1);
    if (outer) outer.items.push(item);
    else yield item;
  }
  const unclosed = open.at(-1);
  if (unclosed) throw refusal(source, unclosed.start, "this ( is never closed");
}

/** The symbol that a list starts with. */
export function operatorOf(expression: SExpression): string | undefined {
  const first = expression.kind === "list" ? expression.items[0] : undefined;
  return first && first.kind !== "list" ? first.text : undefined;
}

export function expectList(source: Source, found: SExpression | undefined, within: SExpression, what: string): List {
  if (found?.kind !== "list") throw refusal(source, (found ?? within).start, `expected ${what}`);
  return found;
}

export function expectSymbol(
  source: Source,
  found: SExpression | undefined,
  within: SExpression,
  what: string,
): Lexeme {
  if (!found || found.kind === "list" || found.kind === "string")
    throw refusal(source, (found ?? within).start, `expected ${what}`);
  return found;
}

/** A check that a list has that many operands, which gives the first. */
export function operandCheck(
  source: Source,
  operator: string,
  list: List,
): (least: number, most?: number) => SExpression {
  const count = list.items.length - 1;
  return (least, most = least) => {
    if (count < least || count > most) throw refusal(source, list.start, `${operator} cannot take ${count} operands`);
    return present(list.items[1]);
  };
}

/** "(and (and a b) c)" => a, b, c. Such chains can be thousands deep. */
export function flatten(list: List): SExpression[] {
  const operator = operatorOf(list);
  const found: SExpression[] = [];
  const stack: SExpression[] = [list];
  for (let item = stack.pop(); item; item = stack.pop()) {
    const isChain = item.kind === "list" && operatorOf(item) === operator && (item === list || item.items.length > 1);
    if (item.kind === "list" && isChain) for (const inner of item.items.slice(1).reverse()) stack.push(inner);
    else found.push(item);
  }
  return found;
}
