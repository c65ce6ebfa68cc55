import { MAX_NESTING } from "../../syntax/input.js";
import { present } from "../../syntax/present.js";
import { type Expression, type Statement, type StatementOf, withoutParentheses } from "../../syntax/tree.js";
import { emptyRecord } from "../../syntax/types.js";
import { Unsupported } from "../unsupported.js";
import { readDeclaration } from "./read-declarations.js";
import { looksLikeMacro } from "./read-names.js";
import { readSpecifiers } from "./read-types.js";
import { inNewScope, type Reader, tokenAt } from "./reader.js";
import { child, type Node } from "./tree-sitter.js";

/** Past the limit, the whole file is refused. */
export class TooDeep extends Unsupported {}

export function readStatement(reader: Reader, node: Node): Statement {
  // A braced body is two levels here, and one to its author.
  if (++reader.statementDepth > 2 * MAX_NESTING)
    throw new TooDeep(node.first, `statements nest deeper than the limit of ${MAX_NESTING}`);
  const statement = readByKind(reader, node);
  reader.statementDepth--;
  return statement;
}

function readByKind(reader: Reader, node: Node): Statement {
  const { first, last } = node;
  switch (node.type) {
    case "compound_statement":
      return inNewScope(reader, () => readBlock(reader, node));
    case "labeled_statement":
    case "case_statement":
      return readLabelled(reader, node);
    case "expression_statement":
      return readExpressionStatement(reader, node);
    case "declaration":
      return readDeclaration(reader, node);
    case "struct_specifier":
    case "union_specifier":
    case "enum_specifier":
      readBareSpecifier(reader, node);
      return { kind: "declaration", declarators: [], declaresOthers: true, first, last: last + 1 };
    case "if_statement":
      return readIfChain(reader, node);
    case "while_statement":
      return { kind: "while", condition: readTest(reader, node), body: readBody(reader, node), first, last };
    case "switch_statement":
      return { kind: "switch", condition: readTest(reader, node), body: readBody(reader, node), first, last };
    case "do_statement":
      return { kind: "do", body: readBody(reader, node), condition: readTest(reader, node), first, last };
    case "for_statement":
      return inNewScope(reader, () => readFor(reader, node));
    case "return_statement":
      return { kind: "return", value: readOperand(reader, node), first, last };
    case "break_statement":
      return { kind: "break", first, last };
    case "continue_statement":
      return { kind: "continue", first, last };
    case "goto_statement":
      return { kind: "goto", label: tokenAt(reader, first + 1).text, first, last };
    case "type_identifier":
    case "macro_type_specifier":
      // The grammar also reads "x;" as a declaration of nothing.
      reader.hints.set(first, "value");
      return { kind: "empty", first, last };
    case "function_definition":
      throw new Unsupported(first, "a nested function, or a macro that opens a block, is not supported");
    default:
      throw new Unsupported(first, `${node.type.replaceAll("_", " ")} is not supported`);
  }
}

function readBlock(reader: Reader, { children, first, last }: Node): Statement {
  const items = readBlockItems(reader, children);
  const { opensBuild, doubt = "", branch } = tokenAt(reader, first);
  const outer = present(reader.scope.parent);
  // What one build declares there may or may not be declared in the rest of the block.
  for (const [name, binding] of opensBuild ? reader.scope.entries() : []) {
    if (outer.find(name, branch)?.certain) throw new Unsupported(first, doubt);
    outer.declare(name, binding, { parent: branch, flags: [] });
  }
  return { kind: "block", items, braced: true, first, last };
}

function readBody(reader: Reader, node: Node): Statement {
  return readStatement(reader, present(child(node, "body")));
}

function readOperand(reader: Reader, { children: [operand] }: Node): Expression | undefined {
  return operand && reader.expression(operand);
}

/** expression? ";" */
function readExpressionStatement(reader: Reader, node: Node): Statement {
  const { first, last } = node;
  const expression = readOperand(reader, node);
  if (!expression) return { kind: "empty", first, last };
  const inner = withoutParentheses(expression);
  if (inner.kind === "opaque" && inner.what === "unresolved" && inner.first === inner.last)
    throw looksLikeMacro(first, tokenAt(reader, inner.first).text);
  return { kind: "expression", expression, first, last };
}

/** "for" "(" (declaration | expression? ";") expression? ";" expression? ")" statement */
function readFor(reader: Reader, node: Node): Statement {
  const readClause = (part: Node | undefined): Statement | undefined => {
    if (!part) return undefined;
    if (part.type === "declaration") return readDeclaration(reader, part);
    return { kind: "expression", expression: reader.expression(part), first: part.first, last: part.last };
  };
  const test = child(node, "condition");
  return {
    kind: "for",
    initialiser: readClause(child(node, "initializer")),
    condition: test && reader.expression(test),
    update: readClause(child(node, "update")),
    body: readBody(reader, node),
    first: node.first,
    last: node.last,
  };
}

/** "struct s { … };" and "enum { … };" */
export function readBareSpecifier(reader: Reader, node: Node): void {
  const [name, keyword] = [child(node, "name"), tokenAt(reader, node.first)];
  const tag = name && `${keyword.text} ${tokenAt(reader, name.first).text}`;
  // "struct s;" hides the `struct s` of an outer block.
  if (tag && keyword.text !== "enum" && !reader.scope.own(tag))
    reader.scope.declare(tag, { kind: "type", type: emptyRecord() }, keyword.branch);
  readSpecifiers(reader, { ...node, children: [{ ...node, field: "type" }] });
}

function readTest(reader: Reader, node: Node): Expression {
  const condition = reader.expression(present(child(node, "condition")));
  if (condition.kind !== "parentheses") throw new Unsupported(condition.first, "a block is not a condition");
  return condition.operand;
}

/** A loop, not a recursion, so that an `else if` chain may be of any length. */
function readIfChain(reader: Reader, head: Node): Statement {
  const arms: StatementOf<"if">[] = [];
  for (let node: Node | undefined = head; node; ) {
    const condition = readTest(reader, node);
    const consequence = readStatement(reader, present(child(node, "consequence")));
    const rest: Node | undefined = child(node, "alternative")?.children[0];
    const isChained: boolean = rest?.type === "if_statement";
    const arm = {
      kind: "if" as const,
      condition,
      consequence,
      alternative: rest && !isChained ? readStatement(reader, rest) : undefined,
      first: node.first,
      last: node.last,
    };
    const previous = arms.at(-1);
    if (previous) previous.alternative = arm;
    arms.push(arm);
    node = isChained ? rest : undefined;
  }
  return present(arms[0]);
}

/** The grammar nests statements under their labels. Here each label is an item before them. */
export function readBlockItems(reader: Reader, nodes: readonly Node[]): Statement[] {
  const items: Statement[] = [];
  const stack = nodes.toReversed();
  for (let node = stack.pop(); node; node = stack.pop()) {
    if (node.type !== "labeled_statement" && node.type !== "case_statement") {
      items.push(readStatement(reader, node));
      continue;
    }
    const { first } = node;
    const value = child(node, "value");
    const last = (value?.last ?? first) + 1;
    items.push(
      node.type === "case_statement"
        ? { kind: "case", value: value && reader.expression(value), first, last }
        : { kind: "label", label: tokenAt(reader, first).text, first, last },
    );
    for (const inner of node.children.toReversed()) if (inner.first > last) stack.push(inner);
  }
  return items;
}

/** A labelled statement that is the body of an `if` or a loop. */
function readLabelled(reader: Reader, node: Node): Statement {
  const items = readBlockItems(reader, [node]);
  // The grammar gives a `case` every statement up to the next one, though only the first is in the body.
  if (items.filter((item) => item.kind !== "case" && item.kind !== "label").length > 1)
    throw new Unsupported(node.first, "a case label as the body of a statement is not supported");
  return { kind: "block", items, braced: false, first: node.first, last: node.last };
}
