import { present } from "../../syntax/present.js";
import { type Extent, isPrintable, type Token } from "../../syntax/token.js";
import {
  childrenOf,
  declaresStatic,
  expressionsOf,
  type FunctionDefinition,
  linkParents,
  reachesOutside,
  type Statement,
  statementsIn,
} from "../../syntax/tree.js";
import { Unsupported } from "../unsupported.js";

/** Makes one `macro` statement of each stretch of code whose parts have no text of their own. It changes the tree. */
export function hideMacros(tokens: readonly Token[], { body }: FunctionDefinition): void {
  const printable = (extent: Extent): boolean => isPrintable(tokens, extent);
  const isDivisible = (statement: Statement): boolean => {
    if (statement.kind === "block")
      return !statement.braced || [statement.first, statement.last].every((at) => printable({ first: at, last: at }));
    // A plain statement is printed whole, so only its own ends matter.
    const hasParts = childrenOf(statement).length > 0 || statement.kind === "case";
    return !hasParts || [...expressionsOf(statement), ...childrenOf(statement)].every(printable);
  };
  const hide = (items: Statement[]): Statement => {
    const hidden: Statement = {
      kind: "macro",
      items,
      first: present(items[0]).first,
      last: present(items.at(-1)).last,
    };
    for (const inner of items.flatMap(statementsIn)) {
      if (reachesOutside(inner, hidden)) throw new Unsupported(inner.first, `a macro hides a '${inner.kind}'`);
      const declares = (inner.kind === "declaration" && items.includes(inner)) || declaresStatic(inner);
      if (declares) throw new Unsupported(inner.first, "a macro hides a declaration");
    }
    return hidden;
  };
  const whole = (statement: Statement): Statement => (isDivisible(statement) ? statement : hide([statement]));

  if (!isDivisible(body)) throw new Unsupported(body.first, "its body comes from a macro");
  const pending = [body];
  for (const statement of pending) {
    if (statement.kind === "block") {
      const items: Statement[] = [];
      let run: Statement[] = [];
      for (const item of statement.items) {
        run.push(item);
        if (!tokens[item.last]?.closes) continue;
        items.push(run.length === 1 ? whole(item) : hide(run));
        run = [];
      }
      Object.assign(statement, { items });
    } else if (statement.kind === "if") {
      Object.assign(statement, {
        consequence: whole(statement.consequence),
        alternative: statement.alternative && whole(statement.alternative),
      });
    } else if ("body" in statement) {
      Object.assign(statement, { body: whole(statement.body) });
    }
    if (statement.kind !== "macro") for (const inner of childrenOf(statement)) pending.push(inner);
  }
  linkParents(body);
}
