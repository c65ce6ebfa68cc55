import type { Token } from "../syntax/token.js";
import { closerOf } from "./check-tokens.js";

const SYNONYMS: ReadonlyMap<string, string> = new Map([
  ["__const", "const"],
  ["__const__", "const"],
  ["__volatile", "volatile"],
  ["__volatile__", "volatile"],
  ["__signed", "signed"],
  ["__signed__", "signed"],
]);
/** Words that the grammar need not see, and those that it need not see with the brackets after them. */
const DROPPED =
  /^(__extension__|(__)?(inline|restrict)(__)?|_Noreturn|_Thread_local|__thread|_Complex|__complex__|_Nonnull|_Nullable)$/;
const DROPPED_WITH_OPERANDS = /^(__attribute(__)?|__declspec|_Alignas|_Static_assert|static_assert|_Pragma)$/;
const ASSEMBLY = /^(asm|__asm(__)?)$/;
/** Type specifiers that we take for an unknown type's name. */
const TYPE_OPERATORS = /^((__)?typeof(__)?|_Atomic)$/;
/** Calls with a type among their operands, which we take for calls with no operands. */
const TYPED_CALLS = /^((__builtin_)?(va_arg|offsetof)|__builtin_types_compatible_p|_Alignof|__alignof(__)?|_Generic)$/;
const EXTENSION = /^_|^(inline|restrict|static_assert|asm|typeof|va_arg|offsetof)$/;

/** Takes GNU and C11 extensions out of the grammar's way. Their text stays within the span of a neighbouring token. */
export function absorbExtensions(tokens: readonly Token[]): Token[] {
  const result: Token[] = [];
  let dropped: Token[] = [];
  const keep = (token: Token): void => {
    const [first] = dropped;
    const problem = dropped.find((other) => other.problem)?.problem ?? token.problem;
    result.push(
      first
        ? {
            ...token,
            start: first.start,
            opens: first.opens,
            problem,
            attributes: dropped.map((other) => other.text.replace(/^__|__$/g, "")),
          }
        : token,
    );
    dropped = [];
  };
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index] as Token;
    const { text } = token;
    if (token.kind !== "name" || !EXTENSION.test(text)) {
      keep(token);
      continue;
    }
    let open = index + 1;
    while (ASSEMBLY.test(text) && /^(_*volatile_*|goto|inline)$/.test(tokens[open]?.text ?? "")) open++;
    const isApplied =
      tokens[open]?.text === "(" &&
      [DROPPED_WITH_OPERANDS, ASSEMBLY, TYPE_OPERATORS, TYPED_CALLS].some((pattern) => pattern.test(text));
    if (!isApplied) {
      if (DROPPED.test(text)) dropped.push(token);
      else keep({ ...token, text: text === "_Atomic" ? "volatile" : (SYNONYMS.get(text) ?? text) });
      continue;
    }
    const close = closerOf(tokens, open);
    const closer = tokens[close] as Token;
    const hidden = tokens.slice(index, close + 1);
    const problem =
      hidden.find((other) => other.problem)?.problem ??
      (text === "_Generic" || text === "_Pragma" ? `${text} is not supported` : undefined);
    const hiddenNames = hidden.filter((other) => other.kind === "name").map((other) => other.text);
    if (TYPE_OPERATORS.test(text)) keep({ ...token, end: closer.end, closes: closer.closes, problem, hiddenNames });
    else if (TYPED_CALLS.test(text)) {
      const hasEffect = hidden.some((other) => /^(\+\+|--|[-+*/%&|^]?=|<<=|>>=)$/.test(other.text));
      for (const part of [
        { ...token, hiddenNames, problem: hasEffect ? `an operand of ${text} has a side effect` : problem },
        tokens[open] as Token,
        closer,
      ])
        keep(part);
    } else {
      // After a declarator's name, `asm("label")` only names its symbol.
      const isLabel = close === open + 2 || hidden.slice(2, -1).every((other) => other.kind === "string");
      const isStatement = ASSEMBLY.test(text) && (!isLabel || /^([;{}:]|else|do)$/.test(result.at(-1)?.text ?? ";"));
      dropped = [
        ...dropped,
        { ...token, problem: isStatement ? "inline assembly is not supported" : problem },
        ...hidden.slice(1),
      ];
    }
    index = close;
  }
  return result;
}

/** Attributes that change a variable's type or make it share storage, so that we treat its type as unknown. */
const OBSCURING = new Set([
  "mode",
  "vector_size",
  "ext_vector_type",
  "alias",
  "weakref",
  "weak",
  "asm",
  "_Complex",
  "complex",
]);

export function hasAttribute(
  tokens: readonly Token[],
  first: number,
  last: number,
  wanted: (word: string) => boolean,
): boolean {
  for (let index = first; index <= last; index++) if (tokens[index]?.attributes?.some(wanted)) return true;
  return false;
}

export function obscuresType(word: string): boolean {
  return OBSCURING.has(word);
}
