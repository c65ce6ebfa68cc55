import type { Word } from "../../../syntax/token.js";
import type { Macro } from "../macros.js";

/** Tells the macros that only put a prefix or a suffix on a name, wherever it is used, as in "#define open my_open". */
export class Renamings {
  private readonly used = new Set<string>();
  private readonly own = new Set<string>();
  /** The name was used before it became a macro, so the two may mean different things. */
  private readonly late = new Set<string>();

  /** The text of the main file, of which most is still to come. */
  noteOwn(runs: readonly (readonly Word[])[]): void {
    for (const run of runs) for (const { text } of run) this.own.add(text);
  }

  noteUse(name: string): void {
    this.used.add(name);
  }

  isUsed(name: string): boolean {
    return this.used.has(name);
  }

  noteDefinition(name: string): void {
    if (this.used.has(name)) this.late.add(name);
  }

  areAll(name: string, definitions: readonly Macro[], isMacro: (name: string) => boolean): boolean {
    const isFresh = (other: string): boolean => !this.used.has(other) && !this.own.has(other) && !isMacro(other);
    const renames = ({ parameters, body: [only, ...rest] }: Macro): boolean =>
      !parameters && only?.kind === "name" && rest.length === 0 && only.text.includes(name) && isFresh(only.text);
    return !this.late.has(name) && definitions.every(renames);
  }
}
