import type { Call, Predicate } from "../../chc/program.js";
import { and, equal, type Formula, TRUE } from "../../logic/formula.js";
import { type Term, type Variable, variable } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import { UniqueNames } from "../../syntax/unique-names.js";
import type { EventOf } from "./events.js";
import { hasResult } from "./events.js";
import type { Procedure, Procedures } from "./procedures.js";

/** Inlining can grow exponentially, so past this many predicates calls stay calls. */
const MAX_INLINED_PREDICATES = 4000;

/** One copy of a function's predicates. */
export interface Instance {
  readonly procedure: Procedure;
  readonly prefix: string;
  /** What each predicate passes on unchanged, for the code after the return. */
  readonly carried: readonly Variable[];
  /** What a derivation has to reach: a failure, the return of the outermost instance, or any end. */
  readonly seeks: "failure" | "return" | "end";
  /** How a clause that returns goes on. Nothing if a return is not what is sought. */
  readonly onReturn: (outputs: readonly Term[]) => { guard: Formula; calls: Call[] } | undefined;
}

/** Makes an instance for each use of a function, and the call that enters it. */
export class Instances {
  /** The entry's comes first. The list grows while its members are lowered. */
  readonly all: Instance[] = [];
  private readonly shared = new Map<string, Instance>();
  private readonly prefixes = new UniqueNames([], "");
  private inlinedPredicates = 0;

  constructor(
    private readonly procedures: Procedures,
    private readonly mayInline: boolean,
  ) {
    const isSafety = procedures.setting.goal === "safety";
    this.all.push({
      procedure: procedures.entry,
      prefix: "",
      carried: [],
      seeks: isSafety ? "failure" : "end",
      onReturn: () => (isSafety ? undefined : { guard: TRUE, calls: [] }),
    });
  }

  shouldInline({ callee }: EventOf<"call">): boolean {
    return this.mayInline && !callee.isRecursive && this.inlinedPredicates < MAX_INLINED_PREDICATES;
  }

  /** A call of the one instance that all callers share. For a return, its last parameters are the outputs. */
  summarised(event: EventOf<"call">, seeks: "failure" | "return"): Call {
    const key = `${event.callee.definition.name} ${seeks}`;
    const instance = this.shared.get(key) ?? this.addShared(event, seeks);
    this.shared.set(key, instance);
    const outputs = instance.carried.map((result, index) => [result, variable(present(event.outputs[index]))] as const);
    return this.entering(instance, event, outputs);
  }

  /** A call of a new instance, which carries what the caller still needs, and returns into `after`. */
  inlined({ seeks }: Instance, event: EventOf<"call">, after: Predicate): Call {
    const { definition } = event.callee;
    const procedure = this.procedures.callee(definition);
    const prefix = `${this.prefixes.fresh(definition.name)}__`;
    // Where the callee gives one of the caller's names another value, the caller's value travels under an alias.
    const changed = new Set(event.changed.map(this.procedures.setting.nameOf));
    for (const [input, term] of event.inputs) {
      const name = this.procedures.setting.nameOf(input);
      if (equal(variable(name), term) !== TRUE) changed.add(name);
    }
    const saved = after.parameters
      .filter((name) => !event.outputs.includes(name))
      .map((name) => ({ name, alias: changed.has(name) ? `${name}#${prefix}` : name }));
    const aliased = saved.filter(({ name, alias }) => name !== alias);
    const onReturn: Instance["onReturn"] = (outputs) => {
      const restored = aliased.map(({ name, alias }) => [name, variable(alias)] as const);
      const returned = event.outputs.map((name, index) => [name, present(outputs[index])] as const);
      const updates = new Map([...restored, ...returned].filter(([name]) => after.parameters.includes(name)));
      return { guard: TRUE, calls: [{ predicate: after.name, updates }] };
    };
    const instance = { procedure, prefix, carried: saved.map(({ alias }) => alias), seeks, onReturn };
    this.inlinedPredicates += procedure.evaluatedPoints.size;
    this.all.push(instance);
    const aliases = aliased.map(({ name, alias }) => [alias, variable(name)] as const);
    return this.entering(instance, event, aliases);
  }

  private addShared({ callee: { definition }, written }: EventOf<"call">, seeks: "failure" | "return"): Instance {
    const { name } = definition;
    const results = [
      ...(hasResult(definition) ? ["result#"] : []),
      ...written.map((declared) => `${this.procedures.setting.nameOf(declared)}#after`),
    ];
    const onReturn: Instance["onReturn"] = (outputs) => {
      if (seeks === "failure") return undefined;
      return { guard: and(outputs.map((term, index) => equal(variable(present(results[index])), term))), calls: [] };
    };
    const prefix = `${this.prefixes.fresh(seeks === "return" ? name : `${name}_fails`)}__`;
    const carried = seeks === "return" ? results : [];
    const instance = { procedure: this.procedures.callee(definition), prefix, carried, seeks, onReturn };
    this.all.push(instance);
    return instance;
  }

  private entering(
    { procedure, prefix }: Instance,
    event: EventOf<"call">,
    more: readonly (readonly [Variable, Term])[],
  ): Call {
    const { start } = procedure.flow;
    const inputs = [...event.inputs].map(([input, term]) => [this.procedures.setting.nameOf(input), term] as const);
    const updates = new Map([...inputs.filter(([name]) => procedure.liveAt.has(start, name)), ...more]);
    return { predicate: prefix + start.name, updates };
  }
}
