import type { Region } from "../../chc/regions.js";
import { present } from "../../syntax/present.js";
import { type CVariable, expressionsIn } from "../../syntax/tree.js";
import { Unbuildable } from "../code.js";
import type { Subject } from "../subject.js";
import type { Edit } from "../text.js";

/** The names that are free in one function. */
export class Names {
  private taken: Set<string> | undefined;

  constructor(private readonly subject: Subject) {}

  /** "x" => "x_2", or the first after it that neither the file nor its headers use. */
  fresh(stem: string, separator = "_"): string {
    const { source, tokens } = this.subject.unit;
    this.taken ??= new Set([...(source.text.match(/\w+/g) ?? []), ...tokens.map((token) => token.text)]);
    let name = stem;
    for (let count = 2; this.taken.has(name); count++) name = `${stem}${separator}${count}`;
    this.taken.add(name);
    return name;
  }

  rename(region: Region, variables: ReadonlySet<CVariable>): Edit[] {
    const mentions = variables.size === 0 ? [] : region.statements.flatMap(expressionsIn);
    return [...variables].flatMap((variable) => {
      const text = this.fresh(variable.name);
      const indexes = [
        variable.declaredAt,
        ...mentions.flatMap((part) => (part.kind === "variable" && part.variable === variable ? [part.first] : [])),
      ];
      const spellings = new Set(indexes.map((index) => this.subject.unit.tokens[index]?.spelling));
      if (spellings.has(undefined))
        throw new Unbuildable(`a macro uses ${variable.name}, which would need another name`);
      return [...spellings].map((spelling) => ({ start: present(spelling).start, end: present(spelling).end, text }));
    });
  }
}
