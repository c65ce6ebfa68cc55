import type { Attribute, Token } from "../../syntax/token.js";
import { attributesIn } from "../../syntax/token.js";
import { OPEN_STORAGE, OPEN_TYPE } from "../preprocess/open/code.js";

/** These change neither what a variable holds nor what a call does. Any other may. */
const HARMLESS = new Set(
  `extension inline restrict _Noreturn _Thread_local thread _Nonnull _Nullable _Alignas _Static_assert static_assert _Pragma
  access align aligned alloc_align alloc_size always_inline artificial assume_aligned availability cdecl cold common const
  constructor counted_by deprecated designated_init destructor dllexport dllimport error externally_visible fallthrough
  fastcall flag_enum flatten force_align_arg_pointer format format_arg gnu_inline hot leaf likely malloc may_alias
  maybe_unused minsize ms_abi no_caller_saved_registers no_icf no_reorder nocf_check no_instrument_function no_profile_instrument_function no_sanitize
  no_sanitize_address no_sanitize_memory no_sanitize_thread no_sanitize_undefined no_split_stack no_stack_protector
  noalias noclone nocommon nodebug nodiscard noescape noinline noipa nonnull nonstring noplt noreturn nothrow null_terminated_string_arg
  fd_arg fd_arg_read fd_arg_write symver simd no_stack_limit optimize
  optnone packed pure regparm reproducible retain returns_nonnull section selectany sentinel stack_protect stdcall
  sysv_abi target target_clones tls_model transparent_union unavailable unlikely unsequenced unused used visibility
  warn_unused_result warning`.split(/\s+/),
);

/** These tie a name to another symbol. */
const LINKING = new Set(["alias", "asm", "ifunc", "weak", "weakref"]);

const OF_TYPES = new Set(["_Complex", "complex", OPEN_TYPE, OPEN_STORAGE]);

/** Compiler options under which C's integers are not what we take them for. */
export const OTHER_INTEGERS = /wrapv|no-strict-overflow|signed-char|short-enums/;

function isHarmless({ name, operands }: Attribute): boolean {
  return HARMLESS.has(name) && !(name === "optimize" && OTHER_INTEGERS.test(operands.join()));
}

/** Whether an attribute among the tokens may change a variable's type, or make it share storage. */
export function obscuresType(tokens: readonly Token[], first: number, last: number): boolean {
  return !attributesIn(tokens, first, last).every(isHarmless);
}

export function isLinking({ name }: Attribute): boolean {
  return LINKING.has(name);
}

/** One with which a function need not run or return as its text says, such as `returns_twice` or `naked`. */
export function strangeAmong(attributes: readonly Attribute[]): Attribute | undefined {
  return attributes.find(
    (attribute) => !isHarmless(attribute) && !isLinking(attribute) && !OF_TYPES.has(attribute.name),
  );
}
