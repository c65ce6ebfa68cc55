// The macros of the standard and POSIX headers, as far as `#if` needs them, so that no header has to be installed.

/**
 * For each header, the macros that it defines on Linux, and the headers that it brings along. A name with `*` stands
 * for a family, of which any one may be defined or not.
 */
const HEADERS: Readonly<Record<string, string>> = {
  "alloca.h": "alloca",
  "arpa/inet.h": "netinet/in.h",
  "assert.h": "assert static_assert",
  "complex.h": "I CMPLX* complex",
  "ctype.h": "is* toascii*",
  "dirent.h": "posix-limits.h DT_* DTTOIF IFTODT MAXNAMLEN d_fileno",
  "dlfcn.h": "RTLD_*",
  "errno.h": `errno E2BIG EACCES EADDRINUSE EADDRNOTAVAIL EADV EAFNOSUPPORT EAGAIN EALREADY EBAD* EBFONT EBUSY ECANCELED
    ECHILD ECHRNG ECOMM ECONN* EDEADLK EDEADLOCK EDESTADDRREQ EDOM EDOTDOT EDQUOT EEXIST EFAULT EFBIG EHOST* EHWPOISON
    EIDRM EILSEQ EINPROGRESS EINTR EINVAL EIO EISCONN EISDIR EISNAM EKEY* EL2* EL3* ELIB* ELNRNG ELOOP EMEDIUMTYPE
    EMFILE EMLINK EMSGSIZE EMULTIHOP ENAMETOOLONG ENAVAIL ENET* ENFILE ENOENT ENOMEM ENOSYS ENOTSUP ENO* ENXIO
    EOPNOTSUPP EOVERFLOW EOWNERDEAD EPERM EPFNOSUPPORT EPIPE EPROTO* ERANGE EREM* ERESTART ERFKILL EROFS ESHUTDOWN
    ESOCKTNOSUPPORT ESPIPE ESRCH ESRMNT ESTALE ESTRPIPE ETIME ETIMEDOUT ETOOMANYREFS ETXTBSY EUCLEAN EUNATCH EUSERS
    EWOULDBLOCK EXDEV EXFULL`,
  "fcntl.h": `AT_* F_* LOCK_* O_* POSIX_* S_* SEEK_* UTIME_* st_* FAPPEND FASYNC FD_CLOEXEC FFSYNC FNDELAY FNONBLOCK
    R_OK W_OK X_OK`,
  "fenv.h": "FE_*",
  "float.h": "DBL_* FLT_* LDBL_* DECIMAL_DIG",
  "getopt.h": "no_argument optional_argument required_argument",
  "inttypes.h": "stdint.h PRI* SCN*",
  "iso646.h": "and and_eq bitand bitor compl not not_eq or or_eq xor xor_eq",
  "limits.h": `posix-limits.h CHAR_BIT CHAR_MAX CHAR_MIN SCHAR_MAX SCHAR_MIN UCHAR_MAX SHRT_MAX SHRT_MIN USHRT_MAX INT_MAX
    INT_MIN UINT_MAX LONG_MAX LONG_MIN ULONG_MAX LLONG_MAX LLONG_MIN ULLONG_MAX MB_LEN_MAX BC_* CHARCLASS_NAME_MAX
    COLL_WEIGHTS_MAX EXPR_NEST_MAX LINE_MAX RE_DUP_MAX`,
  "locale.h": "NULL LC_*",
  "malloc.h": "stddef.h stdio.h M_*",
  "math.h": `M_PI M_E M_* FP_* MATH_ERR* HUGE_VAL HUGE_VALF HUGE_VALL INFINITY NAN fpclassify isfinite isgreater
    isgreaterequal isinf isless islessequal islessgreater isnan isnormal isunordered math_errhandling signbit`,
  "memory.h": "string.h",
  "netdb.h": `netinet/in.h AI_* EAI_* NI_* NETDB_* HOST_NOT_FOUND IPPORT_RESERVED NO_ADDRESS NO_DATA NO_RECOVERY TRY_AGAIN
    h_addr h_errno`,
  "netinet/in.h":
    "sys/socket.h IN_* IN6* INADDR_* INET_* INET6_* IP_* IPPROTO_* IPV6_* MCAST_* GROUP_FILTER_SIZE s6_addr*",
  "poll.h": "POLL*",
  "pthread.h": "sched.h time.h PTHREAD_* pthread_cleanup_*",
  "sched.h": "NULL SCHED_* sched_priority",
  "semaphore.h": "sys/types.h SEM_FAILED",
  "setjmp.h": "setjmp sigsetjmp",
  "signal.h": `SIGABRT SIGFPE SIGILL SIGINT SIGSEGV SIGTERM SIG* BUS_* CLD_* FPE_* FP_XSTATE_* ILL_* POLL_* SA_* SEGV_* SI_*
    SS_* MINSIGSTKSZ NGREG NSIG sa_* si_* sigev_* sigmask`,
  "stdalign.h": "alignas alignof",
  "stdarg.h": "va_arg va_copy va_end va_start",
  "stdatomic.h": "ATOMIC_* atomic_* kill_dependency",
  "stdbool.h": "bool false true __bool_true_false_are_defined",
  "stddef.h": "NULL offsetof",
  "stdint.h": `${["8", "16", "32", "64", "MAX"].map((n) => `INT${n}_MIN INT${n}_MAX UINT${n}_MAX INT${n}_C UINT${n}_C`).join(" ")}
    INTPTR_MIN INTPTR_MAX UINTPTR_MAX PTRDIFF_MIN PTRDIFF_MAX SIZE_MAX WCHAR_MIN WCHAR_MAX WINT_MIN WINT_MAX
    SIG_ATOMIC_MIN SIG_ATOMIC_MAX INT_FAST* INT_LEAST* UINT_FAST* UINT_LEAST*`,
  "stdio.h": `NULL EOF BUFSIZ FILENAME_MAX FOPEN_MAX TMP_MAX L_ctermid L_tmpnam P_tmpdir SEEK_CUR SEEK_END SEEK_SET stderr
    stdin stdout`,
  "stdlib.h": "sys/types.h alloca.h wait-status.h NULL EXIT_FAILURE EXIT_SUCCESS MB_CUR_MAX RAND_MAX",
  "stdnoreturn.h": "noreturn",
  "string.h": "NULL",
  "strings.h": "",
  "sys/ioctl.h": "terminal-defaults.h FIO* IOC* N_* NCC SIOC* SIOGIFINDEX TC* TIOC*",
  "sys/mman.h": "MADV_* MAP_* MCL_* MS_* POSIX_* PROT_*",
  "sys/param.h": `limits.h signal.h sys/types.h NULL MIN MAX MAXHOSTNAMELEN MAXPATHLEN MAXSYMLINKS CANBSIZ DEV_BSIZE
    EXEC_PAGESIZE HZ NBBY NCARGS NGROUPS NODEV NOFILE NOGROUP clrbit howmany isclr isset powerof2 roundup setbit`,
  "sys/resource.h": "PRIO_* RLIM* RUSAGE_*",
  "sys/select.h": "FD_* NFDBITS",
  "sys/socket.h": "sys/types.h AF_* CMSG_* FIO* MSG_* PF_* SCM_* SHUT_* SIOC* SO_* SOCK_* SOL_* SOMAXCONN",
  "sys/stat.h": "S_* UTIME_* st_* ACCESSPERMS ALLPERMS DEFFILEMODE",
  "sys/time.h": "sys/select.h ITIMER_* timer*",
  "sys/types.h": "sys/select.h BIG_ENDIAN BYTE_ORDER LITTLE_ENDIAN PDP_ENDIAN be*toh le*toh htobe* htole*",
  "sys/wait.h": "signal.h wait-status.h WAIT_ANY WAIT_MYPGRP WCORE* W_EXITCODE W_STOPCODE",
  "termios.h": `terminal-defaults.h B*0 B134 B75 BRKINT BS1 BSDLY CBAUD* CCEQ CIBAUD CLOCAL CMSPAR CR0 CR1 CR2 CR3 CRDLY
    CREAD CRTSCTS CS5 CS6 CS7 CS8 CSIZE CSTOPB ECHO* EXTA EXTB EXTPROC FF0 FF1 FFDLY FLUSHO HUPCL ICANON ICRNL IEXTEN
    IGNBRK IGNCR IGNPAR IMAXBEL INLCR INPCK ISIG ISTRIP IUCLC IUTF8 IXANY IXOFF IXON NCCS NL0 NL1 NLDLY NOFLSH OCRNL
    OFDEL OFILL OLCUC ONLCR ONLRET ONOCR OPOST PARENB PARMRK PARODD PENDIN TAB0 TAB1 TAB2 TAB3 TABDLY TC* TIOCSER_TEMT
    TOSTOP VDISCARD VEOF VEOL VEOL2 VERASE VINTR VKILL VLNEXT VMIN VQUIT VREPRINT VSTART VSTOP VSUSP VSWTC VT0 VT1 VTDLY
    VTIME VWERASE XCASE XTABS`,
  "tgmath.h": `complex.h math.h acos* asin* atan* carg cbrt ceil cimag conj copysign cos* cproj creal erf* exp* fabs fdim
    floor fma* fmin fmod frexp hypot ilogb ldexp lgamma llrint llround log* lrint lround nearbyint next* pow rem* rint
    round scalb* sin* sqrt tan* tgamma trunc`,
  "threads.h": "time.h ONCE_FLAG_INIT TSS_DTOR_ITERATIONS thread_local",
  "time.h": "NULL CLOCKS_PER_SEC CLOCK_MONOTONIC CLOCK_REALTIME CLOCK_* TIMER_ABSTIME TIME_UTC",
  "uchar.h": "",
  "unistd.h": `NULL F_* L_INCR L_SET L_XTND R_OK W_OK X_OK SEEK_* STDERR_FILENO STDIN_FILENO STDOUT_FILENO _CS_* _PC_* _SC_*
    _POSIX* _XOPEN_*`,
  "wchar.h": "NULL WCHAR_MAX WCHAR_MIN WEOF",
  "wctype.h": "WEOF",
};

/** What several headers share. These cannot be included by name. */
const PARTS: Readonly<Record<string, string>> = {
  "posix-limits.h": `AIO_PRIO_DELTA_MAX DELAYTIMER_MAX HOST_NAME_MAX LOGIN_NAME_MAX MAX_CANON MAX_INPUT MQ_PRIO_MAX NAME_MAX
    NGROUPS_MAX PATH_MAX PIPE_BUF PTHREAD_* RTSIG_MAX SEM_VALUE_MAX SSIZE_MAX TTY_NAME_MAX XATTR_* _POSIX*`,
  "terminal-defaults.h": `CBRK CDISCARD CDSUSP CEOF CEOL CEOT CERASE CFLUSH CINTR CKILL CLNEXT CMIN CQUIT CREPRINT CRPRNT
    CSTART CSTATUS CSTOP CSUSP CTIME CTRL CWERASE TTYDEF_*`,
  "wait-status.h": "WCONTINUED WEXITED WEXITSTATUS WIF* WNOHANG WNOWAIT WSTOPPED WSTOPSIG WTERMSIG WUNTRACED",
};

const INTEGER_CONSTANTS = [
  ...["INT8", "UINT8", "INT16", "UINT16", "INT32"].map((type) => `${type}_C(n) n`),
  "UINT32_C(n) n ## U",
  ...["INT64", "INTMAX"].flatMap((type) => [`${type}_C(n) n ## LL`, `U${type}_C(n) n ## ULL`]),
];

/** The macros that the parser must see through. The rest keep their names in code. */
const EXPANDED: Readonly<Record<string, readonly string[]>> = {
  "stdbool.h": ["bool _Bool", "true 1", "false 0"],
  "stdnoreturn.h": ["noreturn _Noreturn"],
  "stdalign.h": ["alignas _Alignas", "alignof _Alignof"],
  "complex.h": ["complex _Complex"],
  "stdint.h": INTEGER_CONSTANTS,
  "inttypes.h": INTEGER_CONSTANTS,
  "sys/param.h": ["MIN(a, b) (((a) < (b)) ? (a) : (b))", "MAX(a, b) (((a) > (b)) ? (a) : (b))"],
  "iso646.h": [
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
};

export const STANDARD_HEADERS: readonly string[] = Object.keys(HEADERS);

export function isStandardHeader(name: string): boolean {
  return Object.hasOwn(HEADERS, name);
}

export function expandedMacrosOf(header: string): readonly string[] {
  return EXPANDED[header] ?? [];
}

/** The names and families of a standard header, with those of the headers that it brings along. */
export function macroNamesOf(header: string): readonly string[] {
  const namesIn = (text: string): string[] =>
    (text.match(/\S+/g) ?? []).flatMap((word) =>
      word.endsWith(".h") ? namesIn(HEADERS[word] ?? PARTS[word] ?? "") : [word],
    );
  return namesIn(header);
}

/** With these, a program asks the headers for more or fewer macros than they list here. */
export function isFeatureMacro(name: string): boolean {
  return /^_\w+_SOURCE(_EXTENDED)?$|^__STDC_WANT_|^__STRICT_ANSI__$/.test(name) && name !== "_FORTIFY_SOURCE";
}

/** What feature macros add, besides names that start with `_` and those that another header has. */
const WITH_FEATURES = `ADJ_* CLONE_* CLOSE_* CPU_* CSIGNAL DLFO_* DL_* DN_* FALLOC_* GAI_* HUGE_* IOV_* LM_* L_* MAXFLOAT MAX_HANDLE_SZ
  MFD_* MLOCK_* MOD_* MREMAP_* NL_* NZERO PKEY_* REG_* RENAME_* RWF_* RWH_* SCOPE_* SNAN* SPLICE_* STATX_* STA_* SYNC_FILE_*
  TEMP_FAILURE_RETRY TIMESPEC_* TIMEVAL_* TRAP_* BOOL_MAX LONG_BIT WORD_BIT LONG_LONG_* ULONG_LONG_MAX *_WIDTH assert_perror
  dadd ddiv dfma dmul dsqrt dsub f32* f64* fadd fdiv ffma fmin* fmul fromfp* fsqrt fsub ufromfp* llogb roundeven
  *_unlocked hton* ntoh* strdupa strndupa tolower* toupper*`;

/** The names and families that some standard header may define under some feature macro. */
export function namesWithFeatures(): string[] {
  return [...STANDARD_HEADERS.flatMap(macroNamesOf), ...WITH_FEATURES.split(/\s+/)];
}

/** No feature macro takes these away. */
export function isAlwaysDefined(name: string): boolean {
  return /^(NULL|assert|errno|offsetof|RAND_MAX|va_\w+|std(in|out|err))$/.test(name);
}

/** Names that belong to other systems, to a build or to a project, and that no standard header of ours defines. */
export function isNeverStandard(name: string): boolean {
  return NEVER_STANDARD.test(name);
}

const NEVER_STANDARD = new RegExp(
  [
    "^_*(N?DEBUG|TEST|TRACE|VERBOSE|WIN(32|64|NT)|MSC_VER|MINGW|CYGWIN|APPLE|MACH__|ANDROID|EMSCRIPTEN|OPENMP|OPTIMIZE)",
    "^_*((Free|Open|Net)BSD|clang_*$|INTEL_|BORLANDC|WATCOMC|TURBOC|TINYC|CPROVER|FRAMAC|MSDOS|sun$|sun_*$|AIX|hpux|wasm)",
    "^_*(arm|ARM_|aarch64|riscv|powerpc|mips|sparc|i386|x86_64|amd64|I?LP(32|64)_*$|M_(X64|IX86|AMD64|ARM)|STRICT_ANSI)",
    "^(HAVE|USE|CONFIG|ENABLE|DISABLE|WITH)_",
    "^[A-Za-z].*_H(_INCLUDED)?_*$",
    "^_(?!(GCC_|LIBC_|ANSI_|SYS_)|(FALLOC|FLOAT|LIMITS|STDDEF)_H).*_(H_+|INCLUDED_*)$",
  ].join("|"),
);
