/** What one branch of an `#if` does to the set of macros. */
interface Changes {
  readonly defined: Set<string>;
  readonly removed: Set<string>;
}

interface Conditional {
  /** Those that some build compiles. */
  readonly branches: Changes[];
  /** The `X` of "#ifndef X", which is defined wherever the first branch is not taken. */
  readonly given: string | undefined;
}

function noChanges(): Changes {
  return { defined: new Set(), removed: new Set() };
}

/** Which names are macros in every build, whatever their definitions. Any other may be a function or a variable. */
export class Coverage {
  private readonly outside = noChanges();
  private readonly stack: Conditional[] = [];

  /** With the words of its line, from `if`, `ifdef` or `ifndef` on. */
  open(words: readonly string[]): void {
    const [, given] = /^(?:ifndef|if ! defined(?: \()?) (\w+)(?: \))?$/.exec(words.join(" ")) ?? [];
    this.stack.push({ branches: [], given });
  }

  enterBranch(): void {
    this.stack.at(-1)?.branches.push(noChanges());
  }

  /** It `isExhaustive` if each build takes one of its branches. */
  close(isExhaustive: boolean): void {
    const { branches = [], given } = this.stack.pop() ?? {};
    const [first, ...others] = branches;
    for (const name of first?.defined ?? [])
      if (name === given || (isExhaustive && others.every(({ defined }) => defined.has(name)))) this.note(name, true);
    for (const { removed } of branches) for (const name of removed) this.note(name, false);
  }

  note(name: string, isDefined: boolean): void {
    const { defined, removed } = this.stack.at(-1)?.branches.at(-1) ?? this.outside;
    (isDefined ? defined : removed).add(name);
    (isDefined ? removed : defined).delete(name);
  }

  has(name: string): boolean {
    const around = [this.outside, ...this.stack.flatMap(({ branches }) => branches.slice(-1))];
    return (
      around.findLast(({ defined, removed }) => defined.has(name) || removed.has(name))?.defined.has(name) ?? false
    );
  }
}
