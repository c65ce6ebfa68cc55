import type { Span } from "../../syntax/diagnostic.js";
import { MAX_NESTING } from "../../syntax/input.js";
import type { OpenCode, Token } from "../../syntax/token.js";
import { closerOf, depthChange, outerWords } from "../brackets.js";
import { lex, type RawToken } from "./lex.js";

export interface Macro {
  /** Absent for an object-like macro. */
  readonly parameters: readonly string[] | undefined;
  readonly variadic: boolean;
  readonly body: readonly RawToken[];
}

/** A token on its way through expansion. */
export interface Piece extends Pick<Token, "kind" | "text" | "problem" | "configurable" | "doubt"> {
  /** It stands for a whole invocation, which depends on the build. */
  readonly open?: OpenCode<Piece>;
  /** For a name that was left as it is, though a flag could define it: the problem with pasting it. */
  readonly unlessDefined?: string;
  readonly followsSpace: boolean;
  readonly spelling: Span | undefined;
  /** The macros that made it, which it may not invoke again. */
  readonly hidden?: ReadonlySet<string>;
}

/** Expands a macro that has several definitions. `group` is what follows it in brackets, of which it `used` all or none. */
export type Judge = (
  name: Piece,
  group: readonly Piece[],
  table: MacroTable,
  depth: number,
) => { readonly pieces: readonly Piece[]; readonly used: number };

export interface MacroTable {
  /** The macro that a name invokes, or the token to leave in its place. */
  resolve(name: Piece): Macro | Judge | Piece;
  /** Counts the tokens that expansion makes, and throws when they or the depth pass their limits. */
  spend(tokens: number, tooDeep: boolean): void;
}

/** `tokens` follow the macro's name in its `#define`. */
export function parseMacro(tokens: readonly RawToken[]): Macro {
  const close =
    tokens[0]?.text === "(" && !tokens[0].followsSpace ? tokens.findIndex((token) => token.text === ")") : -1;
  if (close < 0) return { parameters: undefined, variadic: false, body: tokens };
  const list = tokens.slice(1, close);
  const variadic = list.at(-1)?.text === "...";
  const parameters = list.filter((token) => token.kind === "name").map((token) => token.text);
  if (variadic && list.at(-2)?.kind !== "name") parameters.push("__VA_ARGS__");
  return { parameters, variadic, body: tokens.slice(close + 1) };
}

/** Hands over each plain token, or each outermost invocation with its expansion. `from` and `to` index the input. */
type Deliver = (pieces: readonly Piece[], from: number, to: number) => void;

export function expand(input: readonly Piece[], table: MacroTable, deliver: Deliver, depth = 0): void {
  table.spend(0, depth > MAX_NESTING);
  const pending: Piece[] = [];
  let position = 0;
  const next = (): Piece | undefined => pending.pop() ?? input[position++];
  const ahead = (index: number): Piece | undefined =>
    pending.at(-1 - index) ?? input[position + index - pending.length];
  while (position < input.length) {
    const from = position;
    const output: Piece[] = [];
    for (let piece = next(); piece; piece = pending.pop()) {
      const macro = piece.kind === "name" && !piece.hidden?.has(piece.text) ? table.resolve(piece) : piece;
      if (typeof macro === "function") {
        const { pieces, used } = macro(piece, groupOf(ahead), table, depth);
        for (let count = 0; count < used; count++) next();
        output.push(...(piece.problem ? troubled(pieces, piece, piece.problem) : pieces));
        continue;
      }
      if (!("body" in macro)) {
        output.push(macro);
        continue;
      }
      if (macro.parameters && ahead(0)?.text !== "(") {
        output.push(piece);
        continue;
      }
      const group = macro.parameters ? groupOf(ahead) : [];
      const invocation = macro.parameters ? readArguments(macro, group) : { values: [], hidden: piece.hidden };
      if (!invocation) {
        output.push({ ...piece, problem: `the arguments of the macro ${piece.text} cannot be read` });
        continue;
      }
      for (let count = 0; count < group.length; count++) next();
      const hidden = new Set([piece.text]);
      for (const name of piece.hidden ?? []) if (invocation.hidden?.has(name)) hidden.add(name);
      const made = substitute(macro, invocation.values, (value) => expandAll(value, table, depth + 1));
      // Even an argument that is thrown away decides where the others start.
      const problem = piece.problem ?? group.map(problemAsArgument).find(Boolean);
      const replacement = problem ? troubled(made, { ...piece, hidden }, problem) : made;
      table.spend(1 + replacement.length + hidden.size + group.length, false);
      const unions = new Map<Piece["hidden"], ReadonlySet<string>>([[undefined, hidden]]);
      for (const one of replacement.toReversed()) {
        // Only a name or a closing bracket is ever asked what made it.
        const isAsked = one.kind === "name" || one.text === ")";
        if (isAsked && !unions.has(one.hidden)) unions.set(one.hidden, new Set([...(one.hidden ?? []), ...hidden]));
        pending.push(isAsked ? { ...one, hidden: unions.get(one.hidden) } : one);
      }
    }
    deliver(output, from, position - 1);
  }
}

function problemAsArgument({ problem, open, doubt }: Piece): string | undefined {
  const splits = (build: readonly Piece[]): boolean =>
    outerWords(build).some(({ text }) => text === "," || text === ")") || build.some(problemAsArgument);
  return problem ?? (open?.builds.some(splits) ? doubt : undefined);
}

/** The expansion of a name with a problem on it. If it is empty, the name stays to carry that. */
export function troubled(pieces: readonly Piece[], name: Piece, problem: string): Piece[] {
  return (pieces.length > 0 ? pieces : [name]).map((piece) => ({ ...piece, problem }));
}

/** The pieces from a "(" to its ")", if they come next. */
function groupOf(ahead: (index: number) => Piece | undefined): Piece[] {
  const group: Piece[] = [];
  for (let depth = 0, piece = ahead(0); piece && (depth > 0 || piece.text === "("); piece = ahead(group.length)) {
    group.push(piece);
    depth += depthChange(piece.text);
    if (depth === 0) return group;
  }
  return [];
}

export function expandAll(input: readonly Piece[], table: MacroTable, depth = 0): Piece[] {
  const output: Piece[] = [];
  const append = (pieces: readonly Piece[]): void => {
    for (const piece of pieces) output.push(piece);
  };
  expand(input, table, append, depth);
  return output;
}

function readArguments(
  { parameters = [], variadic }: Macro,
  group: readonly Piece[],
): { values: Piece[][]; hidden: Piece["hidden"] } | undefined {
  const values: Piece[][] = [[]];
  let depth = 0;
  for (const piece of group.slice(1, -1)) {
    depth += depthChange(piece.text);
    if (piece.text === "," && depth === 0 && !(variadic && values.length === parameters.length)) values.push([]);
    else values.at(-1)?.push(piece);
  }
  const lacksRest = variadic && values.length === parameters.length - 1;
  const fits = group.length > 0 && (lacksRest || values.length === Math.max(1, parameters.length));
  return fits ? { values, hidden: group.at(-1)?.hidden } : undefined;
}

/** The macro's body with its arguments in place, after `#` and `##`. */
function substitute(macro: Macro, values: readonly Piece[][], expandArgument: (value: Piece[]) => Piece[]): Piece[] {
  const { parameters = [], variadic } = macro;
  const rest = variadic ? values[parameters.length - 1] : undefined;
  const hasOptional = variadic && macro.body.some(({ text }) => text === OPTIONAL);
  const body = hasOptional ? withOptionalParts(macro.body, expandArgument(rest ?? []).length > 0) : macro.body;
  const argumentAt = (index: number): Piece[] | undefined => {
    const text = body[index]?.text ?? "";
    return parameters.includes(text) || (hasOptional && text === OPTIONAL)
      ? (values[parameters.indexOf(text)] ?? [])
      : undefined;
  };
  const lacksRest = variadic && (!rest || (parameters.length === 1 && rest.length === 0));
  const result: Piece[] = [];
  let previousWasEmpty = false;
  for (let index = 0; index < body.length; index++) {
    const { kind, text, followsSpace } = body[index] as RawToken;
    if (text === "##") continue;
    const pasted = body[index - 1]?.text === "##";
    const argument = argumentAt(index);
    let pieces: Piece[] = [{ kind, text, followsSpace, spelling: undefined }];
    if (text === "#" && argumentAt(index + 1)) {
      pieces = [{ kind: "string", text: stringified(argumentAt(++index) ?? []), followsSpace, spelling: undefined }];
    } else if (argument) {
      // Renaming a variable must not change a string or a name that is made from its spelling.
      const given = isSpeltOut(text, body) ? argument.map((piece) => ({ ...piece, spelling: undefined })) : argument;
      pieces = pasted || body[index + 1]?.text === "##" ? given : expandArgument(given);
    }
    const left: Piece | undefined = pasted && !previousWasEmpty ? result.at(-1) : undefined;
    previousWasEmpty = pieces.length === 0 && !left;
    // GNU's ", ## __VA_ARGS__" drops the comma when there are no such arguments.
    if (left?.text === "," && lacksRest && text === parameters.at(-1)) result.pop();
    else if (left && left.text !== "," && pieces[0])
      pieces = [paste(result.pop() ?? left, pieces[0]), ...pieces.slice(1)];
    for (const piece of pieces) result.push(piece);
  }
  return result;
}

const OPTIONAL = "__VA_OPT__";

/** "__VA_OPT__(a)" => "a", or else the bare word, which then stands for an empty argument. */
function withOptionalParts(body: readonly RawToken[], areTaken: boolean): RawToken[] {
  const result: RawToken[] = [];
  for (let at = 0; at < body.length; at++) {
    const token = body[at] as RawToken;
    const close = token.text === OPTIONAL ? closerOf(body, at + 1) : at;
    const inner = areTaken ? body.slice(at + 2, close) : [];
    result.push(...(inner.length > 0 ? inner : [token]));
    at = close;
  }
  return result;
}

function stringified(argument: readonly Piece[]): string {
  const words = argument.map(({ text, followsSpace }, at) => (at > 0 && followsSpace ? ` ${text}` : text));
  return JSON.stringify(words.join(""));
}

/** Whether the parameter is an operand of `#` or `##` anywhere in the body. */
function isSpeltOut(parameter: string, body: readonly RawToken[]): boolean {
  return body.some(
    ({ text }, at) =>
      text === parameter && (["#", "##"].includes(body[at - 1]?.text ?? "") || body[at + 1]?.text === "##"),
  );
}

function paste(left: Piece, right: Piece): Piece {
  const text = left.text + right.text;
  const [only, ...rest] = text.startsWith("/") && text !== "/=" ? [] : lex({ file: "", text }).tokens;
  const problem =
    left.unlessDefined ??
    right.unlessDefined ??
    left.doubt ??
    right.doubt ??
    (!only || rest.length > 0 || left.configurable || right.configurable
      ? `'##' makes '${text}', which we cannot read`
      : (left.problem ?? right.problem));
  return {
    kind: only?.kind ?? "name",
    text,
    followsSpace: left.followsSpace,
    spelling: undefined,
    ...(problem ? { problem } : {}),
  };
}
