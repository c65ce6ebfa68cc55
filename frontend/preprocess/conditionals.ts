import { present } from "../../syntax/present.js";
import type { OpenBranch } from "../../syntax/token.js";
import type { BranchChoice } from "./if-condition.js";
import type { Position } from "./macro-states.js";

interface Conditional {
  /** `pending` until a branch is taken, and `done` after it. */
  state: "taking" | "pending" | "done";
  /** The branch that a compiler flag could select or deselect, if this is one. */
  branch: OpenBranch | undefined;
  /** An earlier branch is taken whatever the flags, or the whole conditional is skipped whatever the flags. */
  settled: boolean;
  /** Under no flags is this branch compiled. */
  dead: boolean;
  readonly at: number;
}

/** The `#if`s around the text that is being read. */
export class Conditionals {
  private readonly stack: Conditional[] = [];

  get depth(): number {
    return this.stack.length;
  }

  get branch(): OpenBranch | undefined {
    return this.stack.findLast((conditional) => conditional.branch)?.branch;
  }

  get isTaking(): boolean {
    return this.stack.every((conditional) => conditional.state === "taking");
  }

  /** Under no flags is this text compiled. */
  get isDead(): boolean {
    return this.stack.at(-1)?.dead ?? false;
  }

  /** Each build that comes to the innermost one takes one of its branches so far. */
  get isExhaustive(): boolean {
    return this.stack.at(-1)?.settled ?? false;
  }

  get position(): Position {
    return { branch: this.branch, isTaken: this.isTaking };
  }

  /** The offset of the `#if` that has so many others around it. */
  offsetAt(depth: number): number | undefined {
    return this.stack[depth]?.at;
  }

  open(at: number): void {
    const dead = this.isDead;
    this.stack.push({ state: "pending", branch: undefined, settled: dead, dead, at });
  }

  /** Moves the innermost one on to its first or next branch, and says whether a flag could change what it takes. */
  enterBranch(decide: () => BranchChoice): boolean {
    // It is off the stack meanwhile, as its conditions belong to the code around it.
    const conditional = present(this.stack.pop());
    const { value, open, flags = [] } = conditional.settled ? { value: false, open: false } : decide();
    if (conditional.state !== "pending") conditional.state = "done";
    else if (value) conditional.state = "taking";
    conditional.dead = !value && !open;
    conditional.settled ||= value && !open;
    const parent = this.branch;
    if (open || conditional.branch)
      conditional.branch = {
        parent,
        flags: [...new Set([...((conditional.branch ?? parent)?.flags ?? []), ...flags])],
      };
    this.stack.push(conditional);
    return conditional.branch !== undefined;
  }

  /** Ends the innermost one, and says whether a flag could change what it takes. */
  close(): boolean {
    return present(this.stack.pop()).branch !== undefined;
  }
}
