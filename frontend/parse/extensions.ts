import { isLoopHint } from "../../syntax/pragmas.js";
import type { Attribute, Token } from "../../syntax/token.js";
import { CLOSERS, closerOf, depthChange } from "../brackets.js";

const SYNONYMS: ReadonlyMap<string, string> = new Map([
  ["__const", "const"],
  ["__const__", "const"],
  ["__volatile", "volatile"],
  ["__volatile__", "volatile"],
  ["__signed", "signed"],
  ["__signed__", "signed"],
  // Another thread may change it at any time.
  ["_Atomic", "volatile"],
]);
/** Words that the grammar need not see, and those that it need not see with the brackets after them. */
const DROPPED =
  /^(__extension__|(__)?(inline|restrict)(__)?|_Noreturn|_Thread_local|__thread|_Complex|__complex__|_Nonnull|_Nullable)$/;
const DROPPED_WITH_OPERANDS = /^(__attribute(__)?|__declspec|_Alignas|_Static_assert|static_assert|_Pragma)$/;
/** The grammar would take "__real__ x = 0;" for a declaration. */
const COMPLEX_PARTS = /^__(real|imag)(__)?$/;
const ASSEMBLY = /^(asm|__asm(__)?)$/;
/** Type specifiers that we take for an unknown type's name. */
const TYPE_OPERATORS = /^((__)?typeof(_unqual)?(__)?|_Atomic)$/;
/** Calls with a type among their operands, which we take for calls with no operands. */
const TYPED_CALLS = /^((__builtin_)?(va_arg|offsetof)|__builtin_types_compatible_p|_Alignof|__alignof(__)?|_Generic)$/;
const EXTENSION = /^_|^(inline|restrict|static_assert|asm|typeof(_unqual)?|va_arg|offsetof)$/;

/** Takes GNU, C11 and C23 extensions out of the grammar's way. Their text stays within the span of a neighbouring token. */
export function absorbExtensions(tokens: readonly Token[]): Token[] {
  const output = new KeptTokens();
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index] as Token;
    if (token.text === "[" && tokens[index + 1]?.text === "[") {
      const stretch = tokens.slice(index, closerOf(tokens, index) + 1);
      output.drop(stretch, readAttributes(stretch.slice(2, -2)));
      index += stretch.length - 1;
    } else if (token.kind === "name" && EXTENSION.test(token.text)) index = absorbWord(tokens, index, output);
    else output.keep(token);
  }
  return output.tokens;
}

/** Each token that is kept takes on the text, the problems and the attributes of those dropped just before it. */
class KeptTokens {
  readonly tokens: Token[] = [];
  private dropped: Token[] = [];
  private attributes: Attribute[] = [];

  drop(stretch: readonly Token[], attributes: readonly Attribute[]): void {
    this.dropped = this.dropped.concat(stretch);
    this.attributes = this.attributes.concat(attributes);
  }

  keep(token: Token): void {
    const { dropped, attributes } = this;
    const [first] = dropped;
    if (!first) {
      this.tokens.push(token);
      return;
    }
    const named = attributes.flatMap(({ operands }) => operands.filter((text) => /^[\p{L}_$]/u.test(text)));
    this.tokens.push({
      ...token,
      start: first.start,
      opens: first.opens,
      branch: dropped.find((other) => other.branch !== token.branch)?.branch ?? token.branch,
      problem: dropped.find((other) => other.problem)?.problem ?? token.problem,
      doubt: dropped.find((other) => other.doubt)?.doubt ?? token.doubt,
      attributes,
      hiddenNames: named.length > 0 ? [...named, ...(token.hiddenNames ?? [])] : token.hiddenNames,
    });
    this.dropped = [];
    this.attributes = [];
  }
}

/** A word that may be an extension, with its operands if it takes any. Gives the index of the last token it used. */
function absorbWord(tokens: readonly Token[], index: number, output: KeptTokens): number {
  const token = tokens[index] as Token;
  const { text } = token;
  let open = index + 1;
  while (ASSEMBLY.test(text) && /^(_*volatile_*|goto|_*inline_*)$/.test(tokens[open]?.text ?? "")) open++;
  const isApplied =
    tokens[open]?.text === "(" &&
    [DROPPED_WITH_OPERANDS, ASSEMBLY, TYPE_OPERATORS, TYPED_CALLS].some((pattern) => pattern.test(text));
  if (!isApplied) {
    if (COMPLEX_PARTS.test(text)) output.drop([{ ...token, problem: `${text} is not supported` }], []);
    else if (DROPPED.test(text)) output.drop([token], readAttributes([token]));
    else output.keep({ ...token, text: SYNONYMS.get(text) ?? text, isAtomic: text === "_Atomic" });
    return index;
  }
  const close = closerOf(tokens, open);
  const closer = tokens[close] as Token;
  const operands = tokens.slice(open + 1, close);
  const problem = token.problem ?? operands.find((other) => other.problem)?.problem ?? problemOf(text, operands);
  const hiddenNames = namesIn(operands);
  if (TYPE_OPERATORS.test(text)) {
    const typeOf = text.includes("typeof")
      ? /^\(*(\w+)\)*$/.exec(operands.map((one) => one.text).join(""))?.[1]
      : undefined;
    const isName = operands.filter(({ kind }) => kind !== "punctuation").length === 1;
    output.keep({
      ...token,
      end: closer.end,
      closes: closer.closes,
      problem,
      hiddenNames,
      typeOf: isName ? typeOf : undefined,
    });
  } else if (TYPED_CALLS.test(text)) {
    for (const part of [{ ...token, hiddenNames, problem }, tokens[open] as Token, closer]) output.keep(part);
  } else {
    // After a declarator's name, `asm("label")` only names its symbol.
    const isLabel = open === index + 1 && operands.every((other) => other.kind === "string");
    const isStatement = ASSEMBLY.test(text) && (!isLabel || startsStatement(output.tokens));
    const head = { ...token, problem: isStatement ? "inline assembly is not supported" : problem };
    const listed = operands[0]?.text === "(" ? operands.slice(1, -1) : operands;
    const attributes = /^__(attribute|declspec)/.test(text) ? listed : [token, ...tokens.slice(open, close + 1)];
    output.drop([head, ...tokens.slice(index + 1, close + 1)], readAttributes(attributes));
  }
  return close;
}

/** Whether a statement can start after these tokens. */
function startsStatement(before: readonly Token[]): boolean {
  const last = before.at(-1)?.text ?? ";";
  if (last !== ")") return /^([;{}:]|else|do)$/.test(last);
  let at = before.length - 1;
  for (let depth = 1; depth > 0 && at > 0; ) {
    const text = before[--at]?.text;
    depth -= depthChange(text);
  }
  return /^(if|while|for|switch)$/.test(before[at - 1]?.text ?? "");
}

/** Without the names of members. */
function namesIn(tokens: readonly Token[]): string[] {
  return tokens.flatMap(({ kind, text }, index) =>
    kind === "name" && !/^(\.|->)$/.test(tokens[index - 1]?.text ?? "") ? [text] : [],
  );
}

/** The tree will not have the operands, so they must do nothing, unless they are known never to be evaluated. */
function problemOf(name: string, operands: readonly Token[]): string | undefined {
  if (name === "_Pragma" && isLoopHint(operands[0]?.text.slice(1, -1) ?? "")) return undefined;
  if (name === "_Generic" || name === "_Pragma") return `${name} is not supported`;
  const defines = operands.some(({ text }, index) => text === "{" && !/^[()]$/.test(operands[index - 1]?.text ?? ""));
  if (defines && !ASSEMBLY.test(name) && operands.some(({ text }) => text === "enum"))
    return `an enum that is defined in ${name} is not supported`;
  const isEvaluated =
    /(va_arg|offsetof)$/.test(name) || (TYPE_OPERATORS.test(name) && operands.some(({ text }) => text === "["));
  const hasEffect = operands.some(
    ({ kind, text }, index) =>
      /^(\+\+|--|[-+*/%&|^]?=|<<=|>>=|\{)$/.test(text) ||
      (operands[index + 1]?.text === "(" && (kind === "name" ? !precedesType(text) : /^[)\]]$/.test(text))),
  );
  return isEvaluated && hasEffect && !isPointerToFunction(operands)
    ? `an operand of ${name} may have a side effect`
    : undefined;
}

function precedesType(word: string): boolean {
  return /^(sizeof|_*typeof_*|_Atomic)$/.test(word);
}

/** "ap, int (*)(void)" */
function isPointerToFunction(operands: readonly Token[]): boolean {
  return /^\w+ , [\w *]+\( \* \) \( [\w *,]*\)$/.test(operands.map(({ text }) => text).join(" "));
}

/** "__unused__, gnu::aligned(8)" => unused, and aligned with the operand 8 */
function readAttributes(tokens: readonly Token[]): Attribute[] {
  const found: Attribute[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const { kind, text } = tokens[index] as Token;
    if (kind !== "name" || tokens[index + 1]?.text === ":") continue;
    const close = CLOSERS.has(tokens[index + 1]?.text ?? "") ? closerOf(tokens, index + 1) : index;
    found.push({
      name: text.replace(/^__|__$/g, ""),
      operands: tokens.slice(index + 2, close).map((operand) => operand.text),
    });
    index = close;
  }
  return found;
}
