import type { CallRole } from "../syntax/tree.js";
import {
  BOOL,
  CHAR,
  FLOATING,
  INT,
  type IntegerType,
  integer,
  LONG,
  maximumOf,
  minimumOf,
  pointerTo,
  promote,
  SIZE,
  type Type,
  UNKNOWN,
  VOID,
} from "../syntax/types.js";
import type { Literal } from "./literals.js";

// What we know of the standard headers under LP64, so that none needs to be installed. A file's own declarations win.

function words(text: string): string[] {
  return text.split(/\s+/);
}

const HEADERS = new Set(
  words(`alloca arpa/inet assert complex ctype dirent dlfcn errno fcntl fenv float getopt inttypes iso646 limits locale malloc
    math memory netdb netinet/in poll pthread sched semaphore setjmp signal stdalign stdarg stdatomic stdbool stddef stdint
    stdio stdlib stdnoreturn string strings sys/ioctl sys/mman sys/param sys/resource sys/select sys/socket sys/stat sys/time
    sys/types sys/wait termios tgmath threads time uchar unistd wchar wctype`).map((name) => `${name}.h`),
);

export function isStandardHeader(name: string): boolean {
  return HEADERS.has(name);
}

/** Those macros of a standard header that the parser must see through. */
export const HEADER_MACROS: ReadonlyMap<string, readonly string[]> = new Map([
  ["stdbool.h", ["bool _Bool", "true 1", "false 0"]],
  ["stdnoreturn.h", ["noreturn _Noreturn"]],
  ["stdalign.h", ["alignas _Alignas", "alignof _Alignof"]],
  ["complex.h", ["complex _Complex"]],
  [
    "iso646.h",
    [
      "and &&",
      "or ||",
      "not !",
      "not_eq !=",
      "bitand &",
      "bitor |",
      "xor ^",
      "compl ~",
      "and_eq &=",
      "or_eq |=",
      "xor_eq ^=",
    ],
  ],
]);

const WIDTHS = [8, 16, 32, 64];

export const STANDARD_TYPES: ReadonlyMap<string, Type> = new Map<string, Type>([
  ["bool", BOOL],
  ["FILE", { kind: "record", fields: new Map() }],
  ...words("size_t uintptr_t uintmax_t").map((name): [string, Type] => [name, SIZE]),
  ...words("ssize_t ptrdiff_t intptr_t intmax_t off_t time_t").map((name): [string, Type] => [name, LONG]),
  ...WIDTHS.flatMap((bits) =>
    ["int", "int_least"].flatMap((stem): [string, Type][] => [
      [`${stem}${bits}_t`, integer(bits, true)],
      [`u${stem}${bits}_t`, integer(bits, false)],
    ]),
  ),
]);

const LIMITED_TYPES: readonly (readonly [string, IntegerType])[] = [
  ["CHAR", CHAR],
  ["SHRT", integer(16, true)],
  ["INT", INT],
  ...words("LONG LLONG INTMAX INTPTR PTRDIFF SSIZE").map((name) => [name, LONG] as const),
  ...WIDTHS.map((bits) => [`INT${bits}`, integer(bits, true)] as const),
];

function literal(name: string, value: bigint, type: IntegerType = INT): [string, Literal] {
  return [name, { value, type: promote(type) as IntegerType }];
}

export const STANDARD_CONSTANTS: ReadonlyMap<string, Literal> = new Map([
  literal("true", 1n),
  literal("false", 0n),
  literal("EOF", -1n),
  literal("EXIT_SUCCESS", 0n),
  literal("EXIT_FAILURE", 1n),
  literal("CHAR_BIT", 8n),
  literal("SCHAR_MIN", minimumOf(CHAR)),
  literal("SCHAR_MAX", maximumOf(CHAR)),
  literal("SIZE_MAX", maximumOf(SIZE), SIZE),
  ...LIMITED_TYPES.flatMap(([name, type]) => [
    literal(`${name}_MIN`, minimumOf(type), type),
    literal(`${name}_MAX`, maximumOf(type), type),
    literal(`U${name}_MAX`, maximumOf(integer(type.bits, false)), integer(type.bits, false)),
  ]),
]);

/** Names whose value we do not model, but which are no strange macros. */
export const STANDARD_VALUES: ReadonlyMap<string, Type> = new Map([
  ["RAND_MAX", INT],
  ["__LINE__", INT],
  ["__COUNTER__", INT],
  ...words("NULL nullptr stdin stdout stderr __FILE__ __DATE__ __TIME__ __func__ __FUNCTION__ __PRETTY_FUNCTION__").map(
    (name): [string, Type] => [name, pointerTo(UNKNOWN)],
  ),
]);

function returning(type: Type, names: string): [string, Type][] {
  return words(names).map((name) => [name, type]);
}

const RETURN_TYPES: ReadonlyMap<string, Type> = new Map([
  ...returning(
    INT,
    `printf fprintf sprintf snprintf vprintf vfprintf vsnprintf scanf fscanf sscanf puts fputs putchar putc fputc getchar getc fgetc
    ungetc fflush fclose feof ferror fseek abs atoi rand strcmp strncmp memcmp isalpha isdigit isalnum isspace isupper islower
    isprint ispunct isxdigit toupper tolower open close`,
  ),
  ...returning(LONG, "labs llabs atol strtol strtoll ftell random read write time"),
  ...returning(
    SIZE,
    "strlen strspn strcspn strtoul strtoull fread fwrite offsetof __builtin_offsetof _Alignof __alignof__",
  ),
  ...returning(FLOATING, "fabs sqrt pow exp log sin cos tan floor ceil round fmod atof strtod"),
  ...returning(
    pointerTo(UNKNOWN),
    "malloc calloc realloc alloca memcpy memmove memset memchr strcpy strncpy strcat strncat strchr strrchr strstr strdup fopen fgets getenv",
  ),
  ...returning(VOID, "free exit _Exit abort srand qsort perror assert va_start va_end va_copy"),
  ...returning(UNKNOWN, "va_arg"),
]);

const NONDET = "__VERIFIER_nondet_";

/** What a function returns that is well known, and so needs no declaration. */
export function standardReturnType(name: string): Type | undefined {
  // Undeclared, they return `int` in C89, and the type in their name in SV-COMP.
  if (name.startsWith(NONDET)) return name === `${NONDET}int` ? INT : UNKNOWN;
  if (roleOf(name) !== "other" || /^__(builtin|VERIFIER)_/.test(name)) return RETURN_TYPES.get(name) ?? UNKNOWN;
  return RETURN_TYPES.get(name);
}

const ROLES: ReadonlyMap<string, CallRole> = new Map([
  ...words("__VERIFIER_assume assume assume_abort_if_not").map((name) => [name, "assume"] as const),
  ...words("__VERIFIER_assert assert").map((name) => [name, "assert"] as const),
  ...words("abort exit _Exit __assert_fail").map((name) => [name, "halt"] as const),
  ...words("abs labs llabs strlen strcmp strncmp memcmp").map((name) => [name, "pure"] as const),
]);

/** The role of a function that the file does not define. */
export function roleOf(name: string): CallRole {
  return name.startsWith(NONDET) ? "nondet" : (ROLES.get(name) ?? "other");
}

/** Control may come back to a call of these at any later time, or their arguments are not evaluated as written. */
export function isUnsupportedFunction(name: string): boolean {
  return /^(_*(sig|builtin_)?setjmp|vfork|getcontext|pthread_cleanup_(push|pop)|__builtin_(choose_expr|constant_p|object_size|classify_type|assume))$/.test(
    name,
  );
}
