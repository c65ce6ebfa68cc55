import type { DataModel } from "../../syntax/data-model.js";
import { type Literal, spellLiteral } from "../literals.js";
import { standardLibraryOf } from "../standard-library.js";

// What GCC 12 defines by itself for Linux on x86. Each entry reads like the rest of a `#define`.

const EVERYWHERE = `__GNUC__ 12, __GNUC_MINOR__ 2, __GNUC_PATCHLEVEL__ 0, __GNUC_STDC_INLINE__ 1, __STDC_VERSION__ 201710L,
  __STDC_UTF_16__ 1, __STDC_UTF_32__ 1, __STDC_IEC_559__ 1, __ELF__ 1, __linux__ 1, __linux 1, __gnu_linux__ 1,
  __unix__ 1, __unix 1, __ORDER_LITTLE_ENDIAN__ 1234, __ORDER_BIG_ENDIAN__ 4321, __ORDER_PDP_ENDIAN__ 3412,
  __BYTE_ORDER__ 1234, __SIZEOF_SHORT__ 2, __SIZEOF_INT__ 4, __SIZEOF_LONG_LONG__ 8, __SIZEOF_FLOAT__ 4,
  __SIZEOF_DOUBLE__ 8, __SIZEOF_WCHAR_T__ 4, __INT8_TYPE__ signed char, __UINT8_TYPE__ unsigned char,
  __INT16_TYPE__ short, __UINT16_TYPE__ unsigned short, __INT32_TYPE__ int, __UINT32_TYPE__ unsigned,
  __INT64_TYPE__ long long, __UINT64_TYPE__ unsigned long long, __SIZE_TYPE__ unsigned long, __PTRDIFF_TYPE__ long,
  __INTPTR_TYPE__ long, __UINTPTR_TYPE__ unsigned long`;
const ONLY_64_BITS = "__x86_64__ 1, __x86_64 1, __amd64__ 1, __amd64 1, __LP64__ 1, _LP64 1, __SIZEOF_INT128__ 16";
const ONLY_32_BITS = "__i386__ 1, __i386 1, __ILP32__ 1, _ILP32 1";

/** Each has a twin such as `__INT_MAX__`. */
const LIMITS = `CHAR_BIT SCHAR_MAX SHRT_MAX INT_MAX LONG_MAX SIZE_MAX PTRDIFF_MAX INTMAX_MAX UINTMAX_MAX INTPTR_MAX
  UINTPTR_MAX INT8_MAX INT16_MAX INT32_MAX INT64_MAX UINT8_MAX UINT16_MAX UINT32_MAX UINT64_MAX`;

export function predefinedMacros(model: DataModel): string[] {
  const { constants } = standardLibraryOf(model);
  const limit = (twin: string, literal: Literal | undefined): string[] =>
    literal ? [`__${twin}__ ${spellLiteral(literal)}`] : [];
  return [
    ...`${EVERYWHERE}, ${model.pointerBits === 64 ? ONLY_64_BITS : ONLY_32_BITS}`.split(/,\s+/),
    ...["LONG", "POINTER", "SIZE_T", "PTRDIFF_T"].map((name) => `__SIZEOF_${name}__ ${model.pointerBits / 8}`),
    ...LIMITS.split(/\s+/).flatMap((name) => limit(name, constants.get(name))),
    ...(model.char.signed ? [] : ["__CHAR_UNSIGNED__ 1"]),
    ...limit("LONG_LONG_MAX", constants.get("LLONG_MAX")),
  ];
}

/** Those whose values we leave open, in the notation of `standard-headers.ts`. */
export const PREDEFINED_NAMES: readonly string[] = `__FILE__ __LINE__ __DATE__ __TIME__ __TIMESTAMP__ __COUNTER__
  __BASE_FILE__ __FILE_NAME__ __INCLUDE_LEVEL__ __VERSION__ __has_include __has_include_next __has_attribute
  __has_c_attribute __has_cpp_attribute __has_builtin _Pragma linux* unix* i386* __ATOMIC_* __BIGGEST_ALIGNMENT__
  __CHAR*_TYPE__ __DBL_* __DEC* __FINITE_MATH_ONLY__ __FLOAT_WORD_ORDER__ __FLT* __FXSR__* __GCC_* __GNUC_*_NAME
  __GXX_ABI_VERSION __HAVE_SPECULATION_SAFE_VALUE __INT*_C __INT*_WIDTH__ __INTMAX_TYPE__ __INT_FAST* __INT_LEAST*
  __LAHF_SAHF__* __LDBL_* __LONG*_WIDTH__ __MMX* __NO_INLINE__* __PIC__* __PIE__* __PRAGMA_REDEFINE_EXTNAME
  __PTRDIFF_WIDTH__ __REGISTER_PREFIX__ __SCHAR_WIDTH__ __SEG_* __SHRT_WIDTH__ __SIG_ATOMIC_* __SIZEOF_FLOAT*0__
  __SIZEOF_FLOAT128__ __SIZEOF_LONG_DOUBLE__ __SIZEOF_WINT_T__ __SIZE_WIDTH__ __SSE* __STDC_IEC_* __STDC_ISO_10646__
  __UINT*_C __UINTMAX_TYPE__ __UINT_FAST* __UINT_LEAST* __USER_LABEL_PREFIX__ __WCHAR_* __WINT_* __code_model_* __i686*
  __k8* __pentiumpro* __pic__* __pie__* _STDC_PREDEF_H`.split(/\s+/);
