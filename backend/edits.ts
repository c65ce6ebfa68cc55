import { loopsOf } from "../chc/graph.js";
import { pointsIn } from "../chc/regions.js";
import { successorsOf } from "../chc/step.js";
import type { Solver } from "../logic/solver/solver.js";
import type { LoopStatement, Statement, TranslationUnit } from "../syntax/tree.js";
import { isLoopCode } from "./code.js";
import { withDirectivesPlaced, withHints } from "./copy/directives.js";
import { flagDeclaration, flagsRaisedIn } from "./copy/flags.js";
import { reachOf } from "./copy/layout.js";
import type { Replacement, Statements } from "./copy/replacement.js";
import { declarationsAmong, inARow } from "./copy/replacement.js";
import { ShapePrinter } from "./copy/shapes.js";
import { CopyPrinter, type Printing } from "./copy/statements.js";
import { type MarkedEdit, Marker } from "./marks.js";
import { printPlan } from "./print/print.js";
import type { Copy, Flag, Rebuilt, Shape } from "./shape.js";
import { Names } from "./structure/names.js";
import type { Subject } from "./subject.js";
import { SPLICED_LINE, spanOf, styleOf } from "./text.js";

export interface FunctionEdits {
  readonly edits: readonly MarkedEdit[];
  readonly loopsBefore: number;
  readonly loopsAfter: number;
  /** Whether any edit is in or around a loop. */
  readonly touchesLoops: boolean;
}

/** The edits that turn a function's text into a copy of it. All other text keeps its bytes. */
export function editsFor(subject: Subject, copy: Copy, solver: Solver): FunctionEdits {
  const { unit, flow } = subject;
  const { body } = flow.definition;
  const printing = printingFor(subject, solver);
  const found = body.kind === "block" ? new CopyPrinter(printing, copy).editsInBlock(body) : [];
  // Those that only mark a place are in text that stays.
  const edits = found
    .filter(({ start, end }) => start < end)
    .map((edit) => withDirectivesPlaced(unit, edit))
    .map((edit) => ({
      ...edit,
      text: edit.text.replace(new RegExp(`\n|${SPLICED_LINE}`, "g"), printing.style.newline),
    }))
    .map((edit) => printing.marker.extract(edit));

  const isEdited = (at: number): boolean => {
    const offset = unit.tokens[at]?.start ?? -1;
    return edits.some(({ start, end }) => start <= offset && offset < end);
  };
  const loops = loopsOf(pointsIn(flow, body), successorsOf).map(({ nodes }) =>
    [...nodes].map(({ at }) => isEdited(at)),
  );
  const added = edits.flatMap(({ marks }) => marks).filter(({ kind }) => kind === "loop");
  return {
    edits,
    loopsBefore: loops.length,
    loopsAfter: loops.filter((points) => !points.every(Boolean)).length + added.length,
    touchesLoops: loops.some((points) => points.some(Boolean)),
  };
}

export function printingFor(subject: Subject, solver: Solver): Printing {
  const { unit, flow } = subject;
  const [style, marker, names] = [styleOf(unit, flow.definition), new Marker(), new Names(subject)];
  // With "_2", a flag would pass for a renamed variable.
  const flagNames = new Map<Flag, string>();
  const nameOf = (flag: Flag): string => {
    const name = flagNames.get(flag) ?? names.fresh(flag.stem, "");
    flagNames.set(flag, name);
    return name;
  };
  const printRebuilt = ({ plan }: Rebuilt): Statements => {
    const { code, hoisted, renamed } = plan;
    const leaves = code.flatMap((item) => (item.kind === "leaf" && !item.assigns ? [item.leaf] : []));
    const steps = leaves.flatMap((leaf) => (leaf.kind === "step" ? [leaf.statement] : []));
    const { declared, needsScope } = declarationsAmong([...hoisted, ...steps]);
    const [first] = code;
    return {
      text: printPlan(subject, plan, style, names, marker, solver).join("\n"),
      count: hoisted.length + code.length,
      declared: declared.filter((variable) => !renamed.has(variable)),
      needsScope:
        needsScope || declared.some((one) => renamed.has(one)) || leaves.some(({ kind }) => kind === "remember"),
      form: first?.kind === "if" ? "if" : first && isLoopCode(first) ? "loop" : undefined,
    };
  };
  const printShape = (shape: Shape, statement: Statement, around: CopyPrinter): Replacement => {
    if (shape.kind === "rebuilt") return { ...printRebuilt(shape), span: spanOf(unit, shape.region) };
    const printer = new ShapePrinter(printing, statement as LoopStatement, around, printRebuilt);
    const flags = flagsRaisedIn(shape).map((flag) => flagDeclaration(nameOf(flag)));
    const statements = withClosingComment(unit, statement, inARow([...flags, printer.print(shape, true)]));
    return { ...statements, span: withHints(unit, statement, reachOf(unit, statement)) };
  };
  const printing = { subject, style, marker, nameOf, printShape };
  return printing;
}

/** A comment behind a loop's last `}` or `while (…);` stays, though no copy may have kept the end of its text. */
function withClosingComment(unit: TranslationUnit, loop: Statement, statements: Statements): Statements {
  const { text, count } = statements;
  const comment = unit.source.text.slice(spanOf(unit, loop).end, reachOf(unit, loop).end);
  const isClosing = /^[ \t]*\/[*/].*$/.test(comment) && (unit.tokens[loop.last]?.text === "}" || loop.kind === "do");
  const isLost = isClosing && count > 0 && !text.includes(comment.trim()) && !/\/\/.*$/.test(text);
  return isLost ? { ...statements, text: text + comment } : statements;
}
