import { commentsBetween } from "../../backend/copy/layout.js";
import { type Edit, indentationAt, startsLine } from "../../backend/text.js";
import { addressInputsOf, isCell } from "../../frontend/memory/locations/location.js";
import { Words } from "../../frontend/memory/words.js";
import { C_NOTATION } from "../../logic/print.js";
import type { Variable } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import type { CVariable, FunctionDefinition, LoopStatement, Statement, TranslationUnit } from "../../syntax/tree.js";

const KEYWORDS = new Set(["integer", "real", "boolean"]);

const ACSL_NOTATION = { ...C_NOTATION, isReadable: true, truth: ["\\false", "\\true"] } as const;

/** For the variables of some clauses. */
export function acslWords(names: ReadonlyMap<CVariable, Variable>): Words {
  const variables = new Map([...names].map(([declared, name]) => [name, declared]));
  return new Words(
    ACSL_NOTATION,
    (name) => variables.get(name),
    (name) => variables.get(name)?.name ?? name,
    "\\null",
  );
}

/** The ACSL that the user has written before a token. */
export function annotationsBefore(unit: TranslationUnit, token: number): string {
  const comments = commentsBetween(unit, unit.tokens[token - 1]?.end ?? 0, present(unit.tokens[token]).start);
  return comments
    .flatMap(({ start, end }) => (unit.source.text[start + 2] === "@" ? unit.source.text.slice(start, end) : []))
    .join();
}

/** A second contract would be an error. */
export function isAnnotated(unit: TranslationUnit, token: number): boolean {
  return annotationsBefore(unit, token) !== "";
}

/** Whether its name means that variable in a function's contract, or at the head of one of its loops. */
export function isInReach(wanted: CVariable, definition: FunctionDefinition, loop?: LoopStatement): boolean {
  if (isCell(wanted)) {
    const inputs = [present(wanted.location.root).variable, ...addressInputsOf(wanted.location)];
    return wanted.isPlain && inputs.every((one) => isInReach(one, definition, loop));
  }
  const { first, parameters } = definition;
  let nearest: CVariable | undefined;
  for (let outer: Statement | undefined = loop; outer && !nearest; outer = outer.parent) {
    const items = outer.kind === "for" ? [outer.initialiser] : "items" in outer ? outer.items : [];
    nearest = items
      .flatMap((item) => (item?.kind === "declaration" ? item.declarators : []))
      .findLast(
        ({ variable }) => variable.name === wanted.name && variable.declaredAt < present(loop).body.first,
      )?.variable;
  }
  nearest ??= parameters.find(({ name }) => name === wanted.name);
  const isMeant = nearest ? nearest === wanted : wanted.storage === "global" && wanted.declaredAt < first;
  return isMeant && !KEYWORDS.has(wanted.name);
}

/** Some clauses before a token, each on a line of its own if the token starts one and lines may move. */
export function annotation(unit: TranslationUnit, token: number, clauses: readonly string[]): Edit {
  const { text } = unit.source;
  const { start } = present(unit.tokens[token]);
  const hasRoom = startsLine(text, start) && unit.lastLineDependence < start;
  const newline = hasRoom ? `${/\r\n?|\n/.exec(text)?.[0] ?? "\n"}${indentationAt(text, start)}` : " ";
  const lines = clauses.map((clause) => `${clause};`).join(hasRoom ? `${newline}    ` : " ");
  return { start, end: start, text: `/*@ ${lines} */${newline}` };
}
