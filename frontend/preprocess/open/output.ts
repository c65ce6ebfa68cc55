import { present } from "../../../syntax/present.js";
import type { Token } from "../../../syntax/token.js";
import type { OpenToken } from "./code.js";

/** An open `#if` inside a function. */
interface Region {
  /** How many conditionals are open, with it. */
  readonly depth: number;
  readonly builds: OpenToken[][];
  likely: OpenToken[];
  /** It has a directive that its code may depend on. */
  hasDirective: boolean;
}

/** The tokens that the preprocessor makes. Each open `#if` between braces becomes one, which holds all its branches. */
export class Output {
  readonly tokens: OpenToken[] = [];
  private readonly regions: Region[] = [];
  private braces = 0;

  get isInRegion(): boolean {
    return this.regions.length > 0;
  }

  get isInBraces(): boolean {
    return this.braces > 0;
  }

  add(token: OpenToken, isTaken: boolean): void {
    (this.regions.at(-1)?.builds.at(-1) ?? this.tokens).push(token);
    if (isTaken && token.text === "{") this.braces++;
    else if (isTaken && token.text === "}") this.braces--;
  }

  enterBranch(depth: number, isTaken: boolean): void {
    if (this.regions.at(-1)?.depth !== depth) this.regions.push({ depth, builds: [], likely: [], hasDirective: false });
    const [region, build] = [present(this.regions.at(-1)), []];
    region.builds.push(build);
    if (isTaken) region.likely = build;
  }

  noteDirective(): void {
    for (const region of this.regions) region.hasDirective = true;
  }

  /** Ends the conditional at that depth. */
  leave(depth: number, place: Pick<Token, "start" | "end" | "branch" | "doubt">): void {
    const region = this.regions.at(-1);
    if (region?.depth !== depth) return;
    this.regions.pop();
    const { builds, likely, hasDirective } = region;
    if (builds.every((build) => build.length === 0)) return;
    const word = {
      kind: "name",
      text: "#if",
      opens: true,
      closes: true,
      spelling: undefined,
      inHeader: false,
    } as const;
    this.add({ ...word, ...place, open: { builds, likely }, problem: hasDirective ? place.doubt : undefined }, false);
  }
}
