import type { Theory } from "../logic/formula.js";
import type { Source, Span } from "../syntax/diagnostic.js";

/** Facts about a program that clauses have no syntax for. They stand in comments, which other tools pass over. */
export interface Annotations<Entry> {
  readonly theory?: Theory;
  readonly hasIndependentCalls?: boolean;
  /** Constrained facts in Prolog syntax. */
  readonly entries: readonly Entry[];
}

/** What starts a comment in Prolog, and in SMT-LIB. */
type CommentSign = "%" | ";";

export function writeAnnotations(annotations: Annotations<string>, sign: CommentSign): string[] {
  const { theory, hasIndependentCalls, entries } = annotations;
  return [
    ...(theory ? [`theory ${theory}`] : []),
    ...(hasIndependentCalls ? ["independent calls"] : []),
    ...entries.map((entry) => `entry ${entry}`),
  ].map((line) => `${sign} unbraid: ${line}`);
}

export function readAnnotations({ text }: Source, sign: CommentSign): Annotations<Span> {
  const pattern = String.raw`^[^\S\r\n]*${sign}+[ \t]*unbraid:[ \t]*(?:theory[ \t]+(int|real)\b|(independent[ \t]+calls)\b|entry[ \t]+(\S.*))`;
  const found = [...text.matchAll(new RegExp(pattern, "gm"))];
  return {
    theory: found.find((match) => match[1])?.[1] as Theory | undefined,
    hasIndependentCalls: found.some((match) => match[2]),
    entries: found.flatMap(({ 0: line, 3: entry, index }) =>
      entry ? [{ start: index + line.length - entry.length, end: index + line.length }] : [],
    ),
  };
}
