import { isPure } from "../../syntax/effects.js";
import { covers } from "../../syntax/token.js";
import type { StatementOf } from "../../syntax/tree.js";
import {
  type Code,
  type Condition,
  codeIn,
  comparesAlike,
  connect,
  endsInJump,
  hasJump,
  isLoopCode,
  type Leaf,
  type LeafCode,
  type LoopCode,
  mapBlocks,
  negate,
  operandOf,
  ownTests,
  type SwitchCode,
  type Test,
  testsIn,
  Unbuildable,
} from "../code.js";
import { MAX_ROTATED } from "../graph/reshape.js";

/** Rewrites the bare `if`s and `while (1)` loops into the forms that a person would choose. */
export function tidy(block: readonly Code[]): Code[] {
  const tidied = block.flatMap((given): Code[] => {
    const code = mapBlocks(given, tidy);
    if (code.kind === "if") return tidyIf(code.condition, code.consequence, code.alternative);
    if (code.kind === "switch") return tidySwitch(code);
    return isLoopCode(code) ? tidyLoop(code.body) : [code];
  });
  const end = tidied.findIndex((code) => endsInJump([code]));
  return restoreFors(end < 0 ? tidied : tidied.slice(0, end + 1));
}

// "if (a) {} else B" => "if (!a) B", and "if (a) break; else B" => "if (a) break; B"
function tidyIf(condition: Condition, consequence: readonly Code[], alternative: readonly Code[]): Code[] {
  const [firstJumps, secondJumps] = [endsInJump(consequence), endsInJump(alternative)];
  const isLoneIf = (block: readonly Code[]): boolean => block.length === 1 && block[0]?.kind === "if";
  const isBetterExit = secondJumps && (!firstJumps || codeIn(alternative).length < codeIn(consequence).length);
  const dropsNegation = !firstJumps && condition.kind === "test" && condition.negated && !isLoneIf(alternative);
  const swaps = alternative.length > 0 && (consequence.length === 0 || isBetterExit || dropsNegation);
  if (swaps) return tidyIf(negate(condition), alternative, consequence);
  if (firstJumps) return [{ kind: "if", condition, consequence, alternative: [] }, ...alternative];
  return [{ kind: "if", condition, consequence, alternative }];
}

/** A `break` in an arm would leave the `switch` instead of the loop, so that becomes a chain of `if`s. */
function tidySwitch(code: SwitchCode): Code[] {
  const { point, versions, arms } = code;
  const leaves = (body: readonly Code[]): boolean =>
    hasJump(body, "break") ||
    codeIn(body).some((inner) => inner.kind === "leaf" && inner.leaf.statement.kind === "break");
  if (!arms.some((arm) => leaves(arm.body))) return [code];
  if (!arms.every(({ values }) => values.every((value) => comparesAlike(point, value))))
    throw new Unbuildable("a case label does not have the type of its switch");
  const remembered: Leaf | undefined = isPure(operandOf(point))
    ? undefined
    : { kind: "remember", point, statement: point.owner, jumps: false, versions };
  if (remembered && operandOf(point).type.kind !== "integer") throw new Unbuildable("the type of a switch is unknown");
  const chain = arms.reduceRight((rest: readonly Code[], { values, body }) => {
    const tests = values.map((equals): Test => ({ kind: "test", point, negated: false, equals, remembered, versions }));
    return tests.length === 0 ? body : tidyIf(connect("or", tests), body, rest);
  }, []);
  return remembered ? [{ kind: "leaf", leaf: remembered }, ...chain] : [...chain];
}

/** The `a` of "if (a) break;" */
function exitCondition(code: Code | undefined): Condition | undefined {
  return code?.kind === "if" &&
    code.alternative.length === 0 &&
    code.consequence.length === 1 &&
    code.consequence[0]?.kind === "break"
    ? code.condition
    : undefined;
}

function tidyLoop(body: readonly Code[]): Code[] {
  const [first] = body;
  // "while (1) { if (a) break; B }" => "while (!a) { B }"
  const atHead = exitCondition(first);
  if (atHead) return [{ kind: "while", condition: negate(atHead), body: body.slice(1) }];

  // "while (1) { if (a) A else B }" => "while (1) { while (a) A; B }", where only B can leave.
  if (first?.kind === "if" && body.length === 1) {
    const jumps = (block: readonly Code[]): boolean => hasJump(block, "break") || hasJump(block, "continue");
    const { condition, consequence, alternative } = first;
    if (!jumps(consequence) && hasJump(alternative, "break"))
      return tidyLoop([{ kind: "while", condition, body: consequence }, ...alternative]);
    if (!jumps(alternative) && hasJump(consequence, "break"))
      return tidyLoop([{ kind: "while", condition: negate(condition), body: alternative }, ...consequence]);
  }

  const at = exitCondition(body.at(-1)) ? body.length - 1 : body.findIndex(exitCondition);
  const exit = exitCondition(body[at]);
  if (!exit || hasJump(body, "continue")) return [{ kind: "while", body }];
  const [before, after] = [body.slice(0, at), body.slice(at + 1)];
  const isCopyable = before.every(
    (code) =>
      code.kind === "leaf" &&
      code.leaf.kind !== "whole" &&
      code.leaf.kind !== "remember" &&
      (after.length > 0 || code.leaf.statement.kind !== "declaration"),
  );
  // "while (1) { A; if (a) break; B }" => "A; while (!a) { B; A }"
  if (isCopyable && before.length <= (after.length === 0 ? 1 : MAX_ROTATED))
    return [...before, { kind: "while", condition: negate(exit), body: [...after, ...before] }];
  // The condition of a `do` cannot see the variables that its body declares.
  const isDeclaredBy = ({ point, remembered }: Test, { leaf }: LeafCode): boolean =>
    leaf === remembered ||
    (leaf.statement.kind === "declaration" && covers(leaf.statement.parent ?? leaf.statement, point.at));
  const declaresForExit = before.some(
    (code) => code.kind === "leaf" && testsIn(exit).some((test) => isDeclaredBy(test, code)),
  );
  return [
    after.length === 0 && !declaresForExit
      ? { kind: "do", condition: negate(exit), body: before }
      : { kind: "while", body },
  ];
}

// "i = 0; while (i < n) { B; i++; }" => "for (i = 0; i < n; i++) { B }", where the source had that `for`.
function restoreFors(block: readonly Code[]): Code[] {
  const result: Code[] = [];
  for (const [index, code] of block.entries()) {
    const found = asFor(code);
    if (!found) {
      result.push(code);
      continue;
    }
    const { loop, source } = found;
    const previous = result.at(-1);
    const follows =
      previous?.kind === "leaf" && previous.leaf.kind === "step" && previous.leaf.statement === source.initialiser;
    const belongs = (later: Code): boolean =>
      [...(later.kind === "leaf" ? [later.leaf] : []), ...ownTests(later)].some(({ point }) =>
        covers(source, point.at),
      );
    const isNeededLater = source.initialiser?.kind === "declaration" && codeIn(block.slice(index + 1)).some(belongs);
    if (follows && !isNeededLater) result.splice(-1, 1, { ...loop, initialiser: previous });
    else result.push(loop.body.length > 0 ? loop : code);
  }
  return result;
}

/** A `while` that ends in the update of a source's `for`, as a `for` without an initialiser. */
function asFor(code: Code): { loop: LoopCode; source: StatementOf<"for"> } | undefined {
  if (code.kind !== "while") return undefined;
  const update = code.body.at(-1);
  if (update?.kind !== "leaf" || update.leaf.kind !== "step") return undefined;
  const source = update.leaf.point.owner;
  if (source.kind !== "for" || update.leaf.statement !== source.update) return undefined;
  if (hasJump(code.body, "continue") || (!code.condition && source.condition)) return undefined;
  return { loop: { ...code, kind: "for", body: code.body.slice(0, -1), update }, source };
}
