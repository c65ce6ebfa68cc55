import { groupBy } from "../../chc/group-by.js";
import type { Call, Predicate } from "../../chc/program.js";
import { and, equal, type Formula, TRUE } from "../../logic/formula.js";
import { type Term, type Variable, variable } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import type { FunctionDefinition } from "../../syntax/tree.js";
import { UniqueNames } from "../../syntax/unique-names.js";
import type { EventOf } from "./events.js";
import { hasResult } from "./events.js";
import type { Procedure, Procedures } from "./procedures.js";

/** Copies can grow exponentially. A program that would have more points, and so many times its own, shares its functions. */
const MAX_COPIED_POINTS = 600;
const MAX_GROWTH = 4;
/** Even then, a function with so few points, with all that it calls, is copied. */
const SMALL = 12;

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

/** Tells the functions that get a copy for each call. The others are summarised once. */
function copiedAmong(procedures: Procedures): (definition: FunctionDefinition) => boolean {
  const { graph } = procedures.setting;
  const definitions = graph.groups.flat();
  const calleesOf = (caller: FunctionDefinition): FunctionDefinition[] =>
    graph.callsOf(caller).flatMap((call) => graph.calleeOf(call)?.definition ?? []);
  const sizes = new Map<FunctionDefinition, number>();
  for (const definition of definitions) {
    const copied = calleesOf(definition).filter((callee) => !graph.summaryOf(callee).isRecursive);
    sizes.set(
      definition,
      copied.reduce((sum, callee) => sum + present(sizes.get(callee)), procedures.pointsOf(definition)),
    );
  }
  const own = definitions.reduce((sum, definition) => sum + procedures.pointsOf(definition), 0);
  if (Math.max(...sizes.values()) <= Math.max(MAX_COPIED_POINTS, MAX_GROWTH * own)) return () => true;
  const calls = groupBy(definitions.flatMap(calleesOf), (callee) => callee);
  return (definition) => calls.get(definition)?.length === 1 || present(sizes.get(definition)) <= SMALL;
}

/** Makes an instance for each use of a function, and the call that enters it. */
export class Instances {
  /** The entry's comes first. The list grows while its members are lowered. */
  readonly all: Instance[] = [];
  private readonly shared = new Map<string, Instance>();
  private readonly prefixes = new UniqueNames([], "");
  private readonly isCopied: (definition: FunctionDefinition) => boolean;

  constructor(
    private readonly procedures: Procedures,
    private readonly mayInline: boolean,
  ) {
    this.isCopied = copiedAmong(procedures);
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
    return this.mayInline && !callee.isRecursive && this.isCopied(callee.definition);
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
