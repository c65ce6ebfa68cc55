import {
  assign,
  compare,
  connect,
  END,
  type Instruction,
  type IntegerCode,
  type IntegerProgram,
  integerNames,
  isAlways,
  type Label,
  negate,
  when,
} from "./code.js";

/** The grammar has no `_` in names. */
export const JUMP_HELPER = "cfrJump";

/** Instructions that may be copied to spare the helper variable. */
const MAX_COPIED = 24;
/** The same for both branches of an `if`, where copies can double at each level. */
const MAX_COPIED_TO_BOTH = 6;
/** Past this depth, what follows a jump is guarded by the helper instead of nested further. */
const MAX_DEPTH = 48;

interface Summary {
  /** Whether control can come out at the end. */
  readonly falls: boolean;
  /** The labels outside that it jumps to. */
  readonly jumps: ReadonlySet<Label>;
  readonly size: number;
}

interface Lowered {
  readonly code: IntegerCode;
  /** The labels whose number the helper may hold afterwards. */
  readonly pending: ReadonlySet<Label>;
}

type Loop = Instruction & { readonly kind: "loop" };

/**
 * Leaves only assignments, `if` and `while`. Most jumps go by moving what follows into an `else`, or a test into a
 * loop's condition. For the rest, one helper variable says where control is going, and is 0 while it goes nowhere.
 */
export function removeJumps({ variables, code }: IntegerProgram): IntegerProgram {
  const helper = integerNames(variables).fresh(JUMP_HELPER);
  const idle = compare(helper, "==", "0");
  const numbers = new Map<Label, string>();
  const numberOf = (label: Label): string => {
    const number = numbers.get(label) ?? `${numbers.size + 1}`;
    numbers.set(label, number);
    return number;
  };

  /** A jump to one of the `next` labels goes where the end of the code goes. */
  function sequence(given: IntegerCode, next: ReadonlySet<Label>, depth: number): Lowered {
    const result: Instruction[] = [];
    const pending = new Set<Label>();
    let current = result;
    const rest = given.toReversed();
    for (let first = rest.pop(); first; first = rest.pop()) {
      if (!summaryOf(first).falls) rest.length = 0;
      const following = rest.at(-1);
      if (following?.kind === "jump" && next.has(following.label)) rest.length = 0;
      const isAfter = (label: Label): boolean =>
        rest.length === 0 ? next.has(label) : following?.kind === "jump" && following.label === label;
      const simpler = first.kind === "loop" ? withExitTest(first, isAfter) : withoutIdleBlock(first);
      if (simpler) {
        for (const instruction of simpler.toReversed()) rest.push(instruction);
        continue;
      }
      const absorbed = depth < MAX_DEPTH && rest.length > 0 ? absorb(first, rest) : undefined;
      if (absorbed) rest.length = 0;
      const lowered = single(absorbed ?? first, rest.length === 0 ? next : new Set(), depth + 1);
      for (const instruction of lowered.code) current.push(instruction);
      for (const label of lowered.pending) pending.add(label);
      if (lowered.pending.size > 0 && rest.length > 0) {
        current = [];
        result.push(when(idle, current));
      }
    }
    return { code: result, pending };
  }

  function single(instruction: Instruction, next: ReadonlySet<Label>, depth: number): Lowered {
    switch (instruction.kind) {
      case "assignment":
        return { code: [instruction], pending: new Set() };
      case "jump": {
        const { label } = instruction;
        if (next.has(label)) return { code: [], pending: new Set() };
        return { code: [assign(helper, numberOf(label))], pending: new Set([label]) };
      }
      case "if": {
        const [yes, no] = [sequence(instruction.yes, next, depth), sequence(instruction.no, next, depth)];
        return {
          code: [when(instruction.condition, yes.code, no.code)],
          pending: new Set([...yes.pending, ...no.pending]),
        };
      }
      case "block": {
        const { label, body } = instruction;
        const inner = sequence(body, new Set([...next, label]), depth - 1);
        const pending = new Set(inner.pending);
        if (!pending.delete(label)) return inner;
        const reset = assign(helper, "0");
        const arrival = pending.size === 0 ? reset : when(compare(helper, "==", numberOf(label)), [reset]);
        return { code: [...inner.code, arrival], pending };
      }
      case "loop": {
        const { code: body, pending } = single({ ...instruction, kind: "block" }, new Set(), depth + 1);
        const condition = pending.size > 0 ? connect("and", [idle, instruction.condition]) : instruction.condition;
        return { code: [{ ...instruction, condition, body }], pending };
      }
    }
  }

  const lowered = sequence(code, new Set([END]), 0).code;
  if (numbers.size === 0) return { variables, code: lowered };
  return { variables: [...variables, helper], code: [assign(helper, "0"), ...lowered] };
}

function withoutIdleBlock(instruction: Instruction): IntegerCode | undefined {
  return instruction.kind === "block" && !summarise(instruction.body).jumps.has(instruction.label)
    ? instruction.body
    : undefined;
}

// "if (a) { A; jump; } B" => "if (a) { A; jump; } else { B }"
function absorb(first: Instruction, reversedRest: IntegerCode): Instruction | undefined {
  if (first.kind !== "if" || summaryOf(first).jumps.size === 0) return undefined;
  const rest = reversedRest.toReversed();
  const branches = [first.yes, first.no];
  if (branches.every((branch) => summarise(branch).falls) && summarise(rest).size > MAX_COPIED_TO_BOTH)
    return undefined;
  return when(first.condition, followedBy(first.yes, rest), followedBy(first.no, rest));
}

function followedBy(branch: IntegerCode, rest: IntegerCode): IntegerCode {
  return summarise(branch).falls ? [...branch, ...rest] : branch;
}

// "while (true) { A; if (a) { B; jump; } C }" => "A; while (!a) { C; A } B; jump;"
// "while (a) { if (b) { break; } C }" => "while (a && !b) { C }"
function withExitTest(loop: Loop, isAfter: (label: Label) => boolean): IntegerCode | undefined {
  const index = loop.body.findIndex((instruction) => summaryOf(instruction).jumps.size > 0);
  const test = loop.body[index];
  if (test?.kind !== "if") return undefined;
  const [before, after] = [loop.body.slice(0, index), loop.body.slice(index + 1)];
  // What follows must not be copied to both sides.
  if (summarise(test.yes).falls && summarise(test.no).falls) return undefined;
  const [yes, no] = [followedBy(test.yes, after), followedBy(test.no, after)];
  const readings = [
    { stays: negate(test.condition), exit: yes, round: no },
    { stays: test.condition, exit: no, round: yes },
  ];
  for (const { stays, exit, round } of readings) {
    const { falls, jumps } = summarise(exit);
    if (falls || jumps.has(loop.label)) continue;
    const [only] = exit;
    if (!isAlways(loop.condition)) {
      if (index > 0 || only?.kind !== "jump" || !isAfter(only.label)) continue;
      return [{ ...loop, condition: connect("and", [loop.condition, stays]), body: round }];
    }
    if (index === 0) return [{ ...loop, condition: stays, body: round }, ...exit];
    const hasOtherExits = [...summarise(round).jumps].some((label) => label !== loop.label);
    if (hasOtherExits || summarise(before).size > MAX_COPIED) continue;
    const body: IntegerCode = [{ kind: "block", label: loop.label, body: round }, ...before];
    return [...before, { kind: "loop", label: Symbol(), condition: stays, body }, ...exit];
  }
  return undefined;
}

const summaries = new WeakMap<Instruction, Summary>();

/** What stands after an instruction that control cannot come out of does not count. */
function summarise(code: IntegerCode): Summary {
  const jumps = new Set<Label>();
  let size = 0;
  for (const instruction of code) {
    const summary = summaryOf(instruction);
    for (const label of summary.jumps) jumps.add(label);
    size += summary.size;
    if (!summary.falls) return { falls: false, jumps, size };
  }
  return { falls: true, jumps, size };
}

function summaryOf(instruction: Instruction): Summary {
  const summary = summaries.get(instruction) ?? computeSummary(instruction);
  summaries.set(instruction, summary);
  return summary;
}

function computeSummary(instruction: Instruction): Summary {
  if (instruction.kind === "assignment") return { falls: true, jumps: new Set(), size: 1 };
  if (instruction.kind === "jump") return { falls: false, jumps: new Set([instruction.label]), size: 1 };
  if (instruction.kind === "if") {
    const [yes, no] = [summarise(instruction.yes), summarise(instruction.no)];
    return { falls: yes.falls || no.falls, jumps: new Set([...yes.jumps, ...no.jumps]), size: 1 + yes.size + no.size };
  }
  const body = summarise(instruction.body);
  const jumps = new Set(body.jumps);
  const isTarget = jumps.delete(instruction.label);
  const falls = instruction.kind === "loop" ? !isAlways(instruction.condition) : body.falls || isTarget;
  return { falls, jumps, size: 1 + body.size };
}
