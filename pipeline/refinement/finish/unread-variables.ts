// Compilers warn of a variable that is set and never read. One whose last test is gone gets "(void)flag;".

import type { Provenance } from "../../../analysis/check/provenance.js";
import { reachOf, restOfLine } from "../../../backend/copy/layout.js";
import type { MarkedEdit } from "../../../backend/marks.js";
import { indentationAt, spanOf, styleOf } from "../../../backend/text.js";
import type { Diagnostic } from "../../../syntax/diagnostic.js";
import { present } from "../../../syntax/present.js";
import { readVariables } from "../../../syntax/reads.js";
import { covers } from "../../../syntax/token.js";
import type { TranslationUnit } from "../../../syntax/tree.js";
import { type CVariable, type FunctionDefinition, type Statement, statementsIn } from "../../../syntax/tree.js";
import type { CFunction, CInputOptions } from "../../input/functions.js";
import type { Rewrite } from "./net.js";
import { inspect, reread } from "./net.js";

/** Puts rewrites through the net, and marks what they leave unread. Only the new text, read again, shows that. */
export function finishRewrites(
  unit: TranslationUnit,
  rewrites: readonly Rewrite[],
  options: CInputOptions,
  isWanted: (variable: CVariable) => boolean = () => true,
): { edits: ReadonlyMap<CFunction, readonly MarkedEdit[]>; faults: Map<CFunction, Diagnostic> } {
  const { faults, provenance } = inspect(unit, rewrites, options);
  const sound = rewrites.filter(({ definition }) => !faults.has(definition));
  const read = faults.size > 0 && sound.length > 0 ? reread(unit, sound, options) : provenance;
  const marked = read ? sound.map((rewrite) => ({ ...rewrite, edits: withUnreadMarked(read, rewrite, isWanted) })) : [];
  const grown = marked.filter(({ edits }, index) => edits.some((edit) => !sound[index]?.edits.includes(edit)));
  // Where the variable's name means another by then, the mark is left out.
  const misplaced = inspect(unit, grown, options).faults;
  const finished = marked.map((rewrite, index) =>
    misplaced.has(rewrite.definition) ? present(sound[index]) : rewrite,
  );
  return { edits: new Map(finished.map(({ definition, edits }) => [definition, edits])), faults };
}

/** The edits of a function, with a cast to `void` for each variable that they leave unread. */
function withUnreadMarked(
  provenance: Provenance,
  { definition, edits }: Rewrite,
  isWanted: (variable: CVariable) => boolean,
): readonly MarkedEdit[] {
  const { before, after } = provenance;
  const rewritten = after.functions.find(({ name }) => name === definition.name);
  if (!rewritten || !("body" in rewritten) || definition.isSnippet) return edits;
  const [wasRead, isRead] = [readVariables(before, definition), readVariables(after, rewritten)];
  const { newline } = styleOf(before, definition);
  const insertions = declaredIn(rewritten).flatMap(({ variable, declaration }) => {
    const original = provenance.originalsOf(variable).find((one) => wasRead.has(one));
    if (!original || isRead.has(variable) || variable.type.volatile || !isWanted(original)) return [];
    const lost = edits.findLast(({ start, end }) =>
      present(wasRead.get(original)).some((at) => start <= spanOf(before, at).start && spanOf(before, at).start < end),
    );
    const anchor = anchorFor(provenance, rewritten, variable, declaration, lost);
    if (!anchor) return [];
    const { start, end } = reachOf(after, anchor);
    const gap = restOfLine(after, end).trim() ? " " : newline + indentationAt(after.source.text, start);
    return [{ at: end, text: `${gap}(void)${variable.name};`, original }];
  });
  // From the end, so that no insertion moves the place of another.
  const placed = edits.map((edit) => ({ edit, start: provenance.startOf(edit) }));
  const added: MarkedEdit[] = [];
  for (const { at, text, original } of insertions.toReversed().sort((a, b) => b.at - a.at)) {
    const statement = { first: original.declaredAt, last: original.declaredAt };
    const host = placed.find(({ edit, start }) => start < at && at < start + edit.text.length);
    const offset = host ? at - host.start : 0;
    const mark = { kind: "declaration", statement, start: offset, end: offset + text.length } as const;
    const start = provenance.oldOffsetOf(at);
    if (host) host.edit = inserted(host.edit, text, mark);
    else added.unshift({ start, end: start, text, marks: [mark] });
  }
  return [...placed.map(({ edit }) => edit), ...added];
}

function declaredIn({ parameters, body }: FunctionDefinition): { variable: CVariable; declaration?: Statement }[] {
  const locals = statementsIn(body).flatMap((declaration) =>
    declaration.kind === "declaration"
      ? declaration.declarators.map(({ variable }) => ({ variable, declaration }))
      : [],
  );
  return [...parameters.map((variable) => ({ variable })), ...locals];
}

/** The statement to follow: the new code that lost the read, or the variable's declaration if that is new too. */
function anchorFor(
  provenance: Provenance,
  { body }: FunctionDefinition,
  variable: CVariable,
  declaration: Statement | undefined,
  lost: MarkedEdit | undefined,
): Statement | undefined {
  const startOf = (statement: Statement): number => spanOf(provenance.after, statement).start;
  const start = lost ? provenance.startOf(lost) : -1;
  const isInNewCode = declaration !== undefined && startOf(declaration) >= start;
  const isAround = (block: Statement): boolean =>
    isInNewCode ? block === declaration.parent : startOf(block) < start && start < spanOf(provenance.after, block).end;
  const block = statementsIn(body).findLast((one) => one.kind === "block" && one.braced && isAround(one));
  if (block?.kind !== "block") return undefined;
  const { items } = block;
  let index = items.findLastIndex((item) =>
    isInNewCode ? covers(item, declaration.first) : startOf(item) < start + (lost?.text.length ?? 0),
  );
  // In C89 no statement comes before a declaration.
  while (items[index + 1]?.kind === "declaration") index++;
  const next = items[index + 1];
  const target =
    next?.kind === "expression" && next.expression.kind === "assignment" ? next.expression.target : undefined;
  return isInNewCode && target?.kind === "variable" && target.variable === variable ? next : (items[index] ?? items[0]);
}

function inserted(edit: MarkedEdit, text: string, mark: MarkedEdit["marks"][number]): MarkedEdit {
  const moved = edit.marks.map((other) => ({
    ...other,
    start: other.start + (other.start >= mark.start ? text.length : 0),
    end: other.end + (other.end > mark.start ? text.length : 0),
  }));
  return {
    ...edit,
    text: edit.text.slice(0, mark.start) + text + edit.text.slice(mark.start),
    marks: [...moved, mark],
  };
}
