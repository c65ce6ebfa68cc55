import { whyNotMovable } from "../backend/copy/directives.js";
import { hasOwnHeader } from "../backend/copy/shapes.js";
import { hasWayIn } from "../backend/copy/survivors.js";
import { tokensOf } from "../backend/marks.js";
import { covers, type Extent, wordsOf } from "../syntax/token.js";
import { declaresStatic, expressionsIn, statementsIn } from "../syntax/tree.js";
import type { SourceLoop } from "./knowledge/loop.js";
import type { Run } from "./knowledge/run.js";
import type { Setting } from "./setting.js";

/** What keeps a loop's text from being copied, if anything does. */
export function whyNotCopied({ unit }: Setting, { statement }: SourceLoop): string | undefined {
  if (!hasOwnHeader(unit, statement)) return "a macro builds the loop";
  if (hasWayIn(statement)) return "a label would be copied";
  if (statementsIn(statement).some(declaresStatic)) return "a static variable would be copied";
  const literals = expressionsIn(statement).filter(
    (part) => part.kind === "opaque" && part.what === "compound literal",
  );
  if (literals.some(({ first }) => !covers(statement.body, first)))
    return "a compound literal would end with the first loop";
  return whyNotMovable(unit, statement);
}

/** What keeps a loop from being written anew in any form. */
export function whyNotChanged(setting: Setting, loop: SourceLoop, plain: Run): string | undefined {
  const orphan = setting.dropsDeadTests ? undefined : orphanOf(setting, loop, plain);
  return orphan && `'${orphan}' would lose its last use`;
}

/** A label or a static function that only dead code in the loop names. No copy has that code, and compilers would warn. */
function orphanOf({ unit, flow }: Setting, { body }: SourceLoop, { known }: Run): string | undefined {
  const { tokens, functions } = unit;
  const dead = [...body].flatMap((point) => (known.size > 0 && !known.has(point) && tokensOf(point)) || []);
  if (dead.length === 0) return undefined;
  const namesIn = ({ first, last }: Extent): number[] =>
    Array.from({ length: last - first + 1 }, (_, index) => first + index).filter((at) => tokens[at]?.kind === "name");
  const braceOf = ({ first }: Extent): number => {
    let at = first;
    while (at < tokens.length && tokens[at]?.text !== "{") at++;
    return at;
  };
  const bodies = functions.map((one) => ("body" in one ? one.body : { first: braceOf(one), last: one.last }));
  const isUsed = (name: string): boolean =>
    bodies
      .flatMap(namesIn)
      .some((at) => tokens[at]?.text === name && tokens[at + 1]?.text !== ":" && !dead.some((one) => covers(one, at)));
  const labels = statementsIn(flow.definition.body).flatMap((one) => (one.kind === "label" ? [one.label] : []));
  const isStatic = (name: string): boolean =>
    functions.some(
      (one) => one.name === name && /\bstatic\b/.test(wordsOf(tokens, { first: one.first, last: braceOf(one) })),
    );
  const names = new Set(dead.flatMap(namesIn).map((at) => tokens[at]?.text ?? ""));
  return [...names].find((name) => (labels.includes(name) || isStatic(name)) && !isUsed(name));
}
