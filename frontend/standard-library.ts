import type { DataModel } from "../syntax/data-model.js";
import type { CallRole } from "../syntax/tree.js";
import {
  BOOL,
  emptyRecord,
  FLOATING,
  type IntegerType,
  maximumOf,
  minimumOf,
  pointerTo,
  promote,
  type Type,
  UNKNOWN,
  VOID,
} from "../syntax/types.js";
import type { Literal } from "./literals.js";

// What we know of the standard names, so that no header needs to be installed. A file's own declarations win.

export interface StandardLibrary {
  readonly types: ReadonlyMap<string, Type>;
  readonly constants: ReadonlyMap<string, Literal>;
  /** Names whose value we do not model, but which are no strange macros. */
  readonly values: ReadonlyMap<string, Type>;
  readonly returnTypes: ReadonlyMap<string, Type>;
}

const libraries = new Map<string, StandardLibrary>();

export function standardLibraryOf(model: DataModel): StandardLibrary {
  const key = `${model.name} ${model.char.signed}`;
  const library = libraries.get(key) ?? {
    types: typesOf(model),
    constants: constantsOf(model),
    values: valuesOf(model),
    returnTypes: returnTypesOf(model),
  };
  libraries.set(key, library);
  return library;
}

function words(text: string): string[] {
  return text.split(/\s+/);
}

function typed(type: Type, names: string): [string, Type][] {
  return words(names).map((name) => [name, type]);
}

const WIDTHS = [8, 16, 32, 64];

function typesOf({ integer, long, size }: DataModel): Map<string, Type> {
  return new Map([
    ...typed(BOOL, "bool"),
    ...typed(emptyRecord(), "FILE"),
    ...typed(size, "size_t uintptr_t"),
    ...typed(long, "ssize_t ptrdiff_t intptr_t"),
    // With 32 bits, their width is a setting.
    ...typed(long.bits === 64 ? long : UNKNOWN, "off_t time_t"),
    ...typed(integer(64, true), "intmax_t"),
    ...typed(integer(64, false), "uintmax_t"),
    ...WIDTHS.flatMap((bits) => [
      ...typed(integer(bits, true), `int${bits}_t int_least${bits}_t`),
      ...typed(integer(bits, false), `uint${bits}_t uint_least${bits}_t`),
    ]),
  ]);
}

function constantsOf({ integer, char, int, long, size }: DataModel): Map<string, Literal> {
  const literal = (name: string, value: bigint, type: IntegerType = int): [string, Literal] => [
    name,
    { value, type: promote(type) as IntegerType },
  ];
  const limitsOf = (bits: number, stems: string): [string, Literal][] =>
    words(stems).flatMap((stem) => [
      literal(`${stem}_MIN`, minimumOf(integer(bits, true)), integer(bits, true)),
      literal(`${stem}_MAX`, maximumOf(integer(bits, true)), integer(bits, true)),
      literal(`U${stem}_MAX`, maximumOf(integer(bits, false)), integer(bits, false)),
    ]);
  return new Map([
    literal("true", 1n),
    literal("false", 0n),
    literal("EOF", -1n),
    literal("EXIT_SUCCESS", 0n),
    literal("EXIT_FAILURE", 1n),
    literal("CHAR_BIT", 8n),
    literal("SIZE_MAX", maximumOf(size), size),
    literal("CHAR_MIN", minimumOf(char), char),
    literal("CHAR_MAX", maximumOf(char), char),
    ...limitsOf(8, "INT8"),
    literal("SCHAR_MIN", -128n),
    literal("SCHAR_MAX", 127n),
    literal("UCHAR_MAX", 255n),
    ...limitsOf(16, "SHRT INT16"),
    ...limitsOf(32, "INT INT32"),
    ...limitsOf(64, "LLONG INTMAX INT64"),
    ...limitsOf(long.bits, "LONG INTPTR PTRDIFF SSIZE"),
  ]);
}

function valuesOf({ int, char }: DataModel): Map<string, Type> {
  return new Map([
    ...typed(int, "RAND_MAX __LINE__ __COUNTER__"),
    ...typed(pointerTo(UNKNOWN), "NULL nullptr stdin stdout stderr"),
    ...typed({ kind: "array", target: char }, "__FILE__ __DATE__ __TIME__ __func__ __FUNCTION__ __PRETTY_FUNCTION__"),
  ]);
}

export const BIT_COUNTS = "popcount clz ctz ffs".replace(/\w+/g, "__builtin_$& __builtin_$&l __builtin_$&ll");
export const MATHEMATICS =
  `fabs sqrt cbrt pow exp exp2 log log2 log10 sin cos tan asin acos atan atan2 sinh cosh tanh hypot floor ceil
  round trunc fmod fmin fmax`.replace(/\w+/g, "$& $&f $&l");

function returnTypesOf({ integer, int, long, size }: DataModel): Map<string, Type> {
  return new Map([
    ...typed(
      int,
      `printf fprintf sprintf snprintf vprintf vfprintf vsnprintf scanf fscanf sscanf puts fputs putchar putc fputc getchar getc fgetc
      ungetc fflush fclose feof ferror fseek abs atoi rand strcmp strncmp memcmp isalpha isdigit isalnum isspace isupper islower
      isprint ispunct isxdigit isblank iscntrl isgraph toupper tolower open close usleep getpid
      ${BIT_COUNTS} ${NONDET}int`,
    ),
    ...typed(long, "labs atol strtol ftell random read write __builtin_expect"),
    ...typed(long.bits === 64 ? long : UNKNOWN, "time"),
    ...typed(integer(64, true), "llabs atoll strtoll"),
    ...typed(
      size,
      "strlen strnlen strspn strcspn strtoul fread fwrite offsetof __builtin_offsetof _Alignof __alignof__",
    ),
    ...typed(integer(64, false), "strtoull"),
    ...typed(FLOATING, `${MATHEMATICS} atof strtod`),
    ...typed(
      pointerTo(UNKNOWN),
      `malloc calloc realloc alloca __builtin_alloca memcpy memmove memset memchr strcpy strncpy strcat strncat strchr strrchr strstr
      strpbrk strdup fopen fgets getenv`,
    ),
    ...typed(VOID, "free exit _Exit abort srand qsort perror assert va_start va_end va_copy"),
    ...typed(integer(32, false), "sleep"),
    ...typed(UNKNOWN, "va_arg clock"),
  ]);
}

const NONDET = "__VERIFIER_nondet_";

/** What a function returns that is well known, and so needs no declaration. */
export function standardReturnType(name: string, { returnTypes }: StandardLibrary): Type | undefined {
  // Undeclared, the other input functions return `int` in C89, and the type in their name in SV-COMP.
  return returnTypes.get(name) ?? (ROLES.has(name) || /^__(builtin|VERIFIER)_/.test(name) ? UNKNOWN : undefined);
}

/** Whether a function that the file does not define may run code of the user's, and so change a variable by its name. */
export function mayRunUserCode(name: string, { returnTypes }: StandardLibrary): boolean {
  return name === "qsort" || !(returnTypes.has(name) || name.startsWith("__builtin_"));
}

/** A standard macro in capitals that acts as a function would, if its operands have no side effects. */
export function isStandardMacro(name: string): boolean {
  return /^(FD_(SET|CLR|ISSET|ZERO)|S_IS[A-Z]{3,4}|W(IF[A-Z]+|EXITSTATUS|TERMSIG|STOPSIG|COREDUMP)|CMSG_[A-Z]+|CMPLX[FL]?|IN6_(IS|ARE)_\w+|IN_(CLASS[A-D]|MULTICAST)|ATOMIC_VAR_INIT|CPU_(SET|CLR|ISSET|ZERO|COUNT))$/.test(
    name,
  );
}

/** glibc marks these with `warn_unused_result` under `_FORTIFY_SOURCE`, which many systems set by default. */
const CHECKED_RESULTS = new Set(
  words(`read write pread pwrite fread fgets scanf fscanf getline getdelim system popen fopen freopen pipe dup chdir getcwd
  link symlink readlink ftruncate realpath mkstemp malloc calloc realloc asprintf ftell feof ferror setuid setgid`),
);

export function needsItsResult(name: string): boolean {
  return CHECKED_RESULTS.has(name);
}

/** What `assert` calls in the C libraries of Linux, macOS, the BSDs, Windows and newlib. */
const FAILED_ASSERTIONS = "__assert_fail __assert_perror_fail __assert_rtn __assert __assert2 __assert_func _wassert";
const FAILURES = new Set(words(`reach_error __VERIFIER_error ${FAILED_ASSERTIONS}`));

export function isFailureName(name: string): boolean {
  return FAILURES.has(name);
}

const ROLES: ReadonlyMap<string, CallRole> = new Map([
  ...words("__VERIFIER_assume assume assume_abort_if_not").map((name) => [name, "assume"] as const),
  ...words("__VERIFIER_assert assert").map((name) => [name, "assert"] as const),
  ...words(`abort exit _Exit ${FAILED_ASSERTIONS}`).map((name) => [name, "halt"] as const),
  ...words("abs labs llabs strlen strcmp strncmp memcmp").map((name) => [name, "pure"] as const),
]);

/** The role of a function that the file does not define. With other operands than it should have, it may do anything. */
export function roleOf(name: string, operands: number): CallRole {
  if (name.startsWith(NONDET)) return operands === 0 ? "nondet" : "other";
  const role = ROLES.get(name) ?? "other";
  return (role === "assume" || role === "assert") && operands !== 1 ? "other" : role;
}

/** Control may come back to a call of these at any later time, or their arguments are not evaluated as written. */
export function isUnsupportedFunction(name: string): boolean {
  return /^(_*(sig|builtin_)?setjmp|vfork|(get|swap)context|pthread_cleanup_(push|pop)|__builtin_(choose_expr|constant_p|(dynamic_)?object_size|classify_type|assume))$/.test(
    name,
  );
}
