import { groupBy } from "../../chc/group-by.js";
import type { Region } from "../../chc/regions.js";
import { present } from "../../syntax/present.js";
import { covers } from "../../syntax/token.js";
import { type CVariable, childrenOf, expressionsIn, type Statement, statementsIn } from "../../syntax/tree.js";
import { Unbuildable } from "../code.js";
import type { Subject } from "../subject.js";
import type { Edit } from "../text.js";

/** The names of one function: those that are free, and those that a region may leave in scope. */
export class Names {
  private taken: Set<string> | undefined;
  private readonly leaked = new Map<Statement, Set<string>>();
  private locals: Map<string, { variable: CVariable; declaration: Statement }[]> | undefined;
  private uses: Map<string, { at: number }[]> | undefined;

  constructor(private readonly subject: Subject) {}

  /** "x" => "x_2", or the first after it that neither the file nor its headers use. */
  fresh(stem: string): string {
    const { source, tokens } = this.subject.unit;
    this.taken ??= new Set([...(source.text.match(/\w+/g) ?? []), ...tokens.map((token) => token.text)]);
    let name = stem;
    for (let count = 2; this.taken.has(name); count++) name = `${stem}_${count}`;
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

  /** Lets variables of a region stay in scope to the end of its block, unless one would clash with or hide another name. */
  tryToLeak(region: Region, variables: readonly CVariable[]): boolean {
    if (variables.length === 0) return true;
    const { unit, flow } = this.subject;
    const { body, parameters } = flow.definition;
    const block = present(region.statements[0]?.parent);
    this.locals ??= groupBy(
      statementsIn(body).flatMap((declaration) =>
        declaration.kind === "declaration"
          ? declaration.declarators.map(({ variable }) => ({ variable, declaration }))
          : [],
      ),
      ({ variable }) => variable.name,
    );
    this.uses ??= groupBy(
      unit.tokens
        .slice(body.first, body.last + 1)
        .flatMap(({ text, hiddenNames = [] }, index) =>
          [text, ...hiddenNames].map((name) => ({ name, at: body.first + index })),
        ),
      ({ name }) => name,
    );
    const leaked = this.leaked.get(block) ?? new Set();
    const clashes = ({ name, type }: CVariable): boolean => {
      if (
        leaked.has(name) ||
        type.kind === "array" ||
        (block === body && parameters.some((parameter) => parameter.name === name))
      )
        return true;
      const namesakes = this.locals?.get(name) ?? [];
      const isDeclaredLater = (at: number): boolean =>
        namesakes.some(
          ({ declaration }) =>
            declaration.first > region.last && declaration.first <= at && at <= present(declaration.parent).last,
        );
      // The block may also declare it as a type, a function, an enumerator or an `extern` variable.
      const isInBlock = (at: number): boolean =>
        childrenOf(block).some((item) => item.kind === "declaration" && item.declaresOthers && covers(item, at));
      return (
        namesakes.some(({ declaration }) => declaration.parent === block) ||
        (this.uses?.get(name) ?? []).some(
          ({ at }) =>
            covers(block, at) && (at > region.last ? !isDeclaredLater(at) : at < region.first && isInBlock(at)),
        )
      );
    };
    if (variables.some(clashes)) return false;
    for (const { name } of variables) leaked.add(name);
    this.leaked.set(block, leaked);
    return true;
  }
}
