// A parser and an interpreter for the competition's C Integer programs. They share no code with the product.
// Both published versions of the grammar accept what `parse` accepts. With `lenient`, it also takes what the
// competition's own programs use: `!`, a sign inside a term, and a number as a condition.

const OPENING = "typedef enum { false , true } bool ; extern int __VERIFIER_nondet_int ( void ) ; int main ( ) {".split(
  " ",
);
const KEYWORDS = new Set("int if while else true false typedef enum bool extern void main return".split(" "));
const LEVELS = [["||"], ["&&"], ["<", "<=", ">", ">=", "==", "!="], ["+", "-"], ["*"]];
const [COMPARISON, SUM] = [2, 3];

type Expression = { readonly isTruth?: boolean } & (
  | { readonly kind: "number"; readonly value: bigint }
  | { readonly kind: "variable"; readonly name: string }
  | { readonly kind: "input" }
  | { readonly kind: "binary"; readonly operator: string; readonly left: Expression; readonly right: Expression }
);

type Instruction =
  | { readonly kind: "="; readonly name: string; readonly value: Expression }
  | { readonly kind: "if" | "while"; readonly condition: Expression; readonly body: Block; readonly otherwise: Block };

type Block = readonly Instruction[];

interface ParsedProgram {
  readonly variables: readonly string[];
  readonly body: Block;
}

export function parse(text: string, { lenient = false } = {}): ParsedProgram {
  const tokens = text.replace(/\/\*[\s\S]*?\*\/|\/\/.*/g, " ").match(/\w+|[<>=!]=|&&|\|\||\+\+|--|\S/g) ?? [];
  let position = 0;
  const fail = (what: string): never => {
    throw new SyntaxError(`${what} before '${tokens.slice(position, position + 8).join(" ")}'`);
  };
  const peek = (): string => tokens[position] ?? "";
  const take = (): string => tokens[position++] ?? "";
  const accept = (token: string): boolean => peek() === token && take() === token;
  const expect = (...wanted: string[]): void => {
    for (const token of wanted) if (!accept(token)) fail(`expected ${token}`);
  };
  const variables = new Set<string>();
  const isName = (token: string): boolean => /^[A-Za-z][A-Za-z0-9]*$/.test(token) && !KEYWORDS.has(token);
  const variable = (): string => (variables.has(peek()) ? take() : fail("expected a variable"));
  const sorted = (node: Expression, isTruth: boolean): Expression =>
    lenient || node.isTruth === isTruth ? node : fail("the wrong sort");
  const number = (value: bigint): Expression => ({ kind: "number", value, isTruth: false });

  function atom(): Expression {
    if (accept("(")) {
      const inner = expression(0);
      expect(")");
      return inner;
    }
    if (accept("__VERIFIER_nondet_int")) {
      expect("(", ")");
      return { kind: "input", isTruth: false };
    }
    if (accept("true") || accept("false")) return { ...number(BigInt(tokens[position - 1] === "true")), isTruth: true };
    if (lenient && accept("-")) return { kind: "binary", operator: "-", left: number(0n), right: atom() };
    if (lenient && accept("!")) return { kind: "binary", operator: "==", left: number(0n), right: atom() };
    if (/^(0|[1-9]\d*)$/.test(peek())) return number(BigInt(take()));
    return { kind: "variable", name: variable(), isTruth: false };
  }

  function expression(level: number): Expression {
    const operators = LEVELS[level];
    if (!operators) return atom();
    let left = level === SUM && peek() === "-" ? number(0n) : expression(level + 1);
    while (operators.includes(peek())) {
      const operator = take();
      const right = sorted(expression(level + 1), level < COMPARISON);
      left = { kind: "binary", operator, left: sorted(left, level < COMPARISON), right, isTruth: level < SUM };
    }
    return left;
  }

  function block(): Block {
    expect("{");
    const body = instructions("}");
    expect("}");
    return body;
  }

  function instructions(end: string): Block {
    const found: Instruction[] = [];
    while (peek() !== end) {
      const kind = peek();
      if (kind === "while" || kind === "if") {
        expect(kind, "(");
        const condition = sorted(expression(0), true);
        expect(")");
        found.push({ kind, condition, body: block(), otherwise: kind === "if" && accept("else") ? block() : [] });
      } else {
        const name = variable();
        expect("=");
        found.push({ kind: "=", name, value: sorted(expression(0), false) });
        expect(";");
      }
    }
    return found;
  }

  expect(...OPENING);
  while (accept("int")) {
    do {
      if (!isName(peek()) || variables.has(peek())) fail("expected a new name");
      variables.add(take());
    } while (accept(","));
    expect(";");
  }
  const body = instructions("return");
  expect("return", "0", ";", "}");
  if (position < tokens.length) fail("expected the end");
  return { variables: [...variables], body };
}

const OPERATIONS: Readonly<Record<string, (a: bigint, b: bigint) => bigint | boolean>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
  "==": (a, b) => a === b,
  "!=": (a, b) => a !== b,
};
/** Repeated squaring would fill the memory. */
const MAX_VALUE = 1n << 512n;
const UNINITIALISED = 7n;
const IDLE_ROUNDS = 2000;
const CUT = Symbol("cut");

/**
 * The inputs read and the values stored, in order, other than in helper variables. The last event is "ends", or
 * "runs on" after `limit` events or many rounds without one.
 */
export function run({ body }: ParsedProgram, input: () => bigint, limit = 500): string[] {
  const store = new Map<string, bigint>();
  const events: string[] = [];
  let idle = 0;
  const record = (event: string): void => {
    idle = 0;
    if (events.push(event) >= limit) throw CUT;
  };
  function evaluate(expression: Expression): bigint {
    if (expression.kind === "number") return expression.value;
    if (expression.kind === "variable") return store.get(expression.name) ?? UNINITIALISED;
    if (expression.kind === "input") {
      record("input");
      return input();
    }
    const { operator, left, right } = expression;
    if (operator === "&&") return BigInt(evaluate(left) !== 0n && evaluate(right) !== 0n);
    if (operator === "||") return BigInt(evaluate(left) !== 0n || evaluate(right) !== 0n);
    const operation = OPERATIONS[operator];
    if (!operation) throw new Error(`there is no operator ${operator}`);
    return BigInt(operation(evaluate(left), evaluate(right)));
  }
  function execute(instructions: Block): void {
    for (const instruction of instructions) {
      if (instruction.kind === "=") {
        const { name, value } = instruction;
        const result = evaluate(value);
        if (result > MAX_VALUE || result < -MAX_VALUE) throw CUT;
        store.set(name, result);
        if (!name.startsWith("cfr")) record(`${name} = ${result}`);
      } else if (instruction.kind === "if") {
        execute(evaluate(instruction.condition) ? instruction.body : instruction.otherwise);
      } else {
        for (; evaluate(instruction.condition); execute(instruction.body)) if (++idle > IDLE_ROUNDS) throw CUT;
      }
    }
  }
  try {
    execute(body);
    return [...events, "ends"];
  } catch (error) {
    if (error !== CUT) throw error;
    return [...events, "runs on"];
  }
}

const RANGES = [2n, 5n, 12n, 120n, 1200n];

/** Mostly small numbers, the same for the same seed. */
export function seededInputs(seed: number): () => bigint {
  let state = BigInt(seed);
  const range = RANGES[seed % RANGES.length] ?? 0n;
  return () => {
    state = (state * 6364136223846793005n + 1442695040888963407n) % (1n << 64n);
    return ((state >> 33n) % (2n * range + 1n)) - (seed % 2 === 0 ? range : range / 4n);
  };
}
