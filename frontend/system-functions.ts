// Which declared functions belong to the system. Their results obey rules that we may not know, and some never return.

import { type Attribute, attributesIn, type Token } from "../syntax/token.js";

/** The functions of ISO C and POSIX, and the commonest of GNU and BSD, as patterns. */
const NAMES = `_\\w+ (str|mem|wcs|wmem|mbs|mbr)[a-z_]+ (is|to)w?(alnum|alpha|ascii|blank|cntrl|digit|graph|lower|print|punct|space|upper|xdigit)
  (pthread|sem|mq|aio|posix|sched|clock|timer|thrd|mtx|cnd|tss|atomic|epoll|inet|shm|va)_\\w+ v?(a|as|d|f|s|sn|fw|sw|w)?(printf|scanf)
  (a?(sin|cos|tan)h?|atan2|exp(2|10|m1)?|log(2|10|1p|b)?|sqrt|cbrt|pow|hypot|fabs|floor|ceil|l{0,2}(round|rint)|nearbyint|trunc)[fl]?
  (fmod|remainder|remquo|fmin|fmax|fdim|fma|frexp|ldexp|modf|scalbl?n|ilogb|copysign|nan|nextafter|erfc?|[lt]gamma|cabs|creal|cimag)[fl]?
  is(nan|inf|finite|normal|atty) finite signbit fpclassify fe(set|get|clear|raise|test|hold|update)\\w+ (l{0,2}|imax)(abs|div) ffsl{0,2}
  ato(i|l|ll|f) s?rand(om|_r)? [a-z]rand48 arc4random\\w* (m|c|re|v|aligned_)alloc alloca reallocarray c?free qsort(_r)? bsearch
  (at_?)?(quick_)?exit on_exit abort system (get|set|put|unset|clear)env mb(len|towc) wc(tomb|rtomb|tob|width) btowc r?index
  b(copy|zero|cmp) explicit_bzero f?(get|put)w?(c|s|char)(_unlocked)? ungetw?c get(line|delim|opt|opt_long|pass|w) perror clearerr
  f(open|dopen|reopen|close|flush|read|write|seeko?|tello?|getpos|setpos|eof|error|ileno|memopen|lock|sync|datasync)(64)? rewind
  set(v?buf|linebuf|locale|sid|jmp) localeconv remove rename(at)? tmp(file|nam) mk(s|d)?temp p(open|close) (sig)?longjmp raise
  kill(pg)? signal sig(action|procmask|suspend|wait|waitinfo|pending|emptyset|fillset|addset|delset|ismember|pause|queue) alarm pause
  (u|nano)?sleep (diff|mk|asc|c|gm|local)?time(_r)? times clock timegm tzset v?fork clone daemon f?exec[lv]p?e? wait(pid|id|3|4)?
  v?(err|warn)x? error(_at_line)? syscall ptrace reboot (open|creat|mkdir|unlink|link|symlink|readlink|access|mkfifo|mknod)(at)?(64)?
  close p?(read|write)v?(64)? lseek(64)? dup[23]? pipe2? fcntl ioctl [fl]?(stat|chmod|chown|chdir|truncate)(at|64)? rmdir sync umask
  realpath basename dirname (open|read|close|rewind|scan)dir glob fnmatch reg(comp|exec|free|error) dl(open|sym|close|error)
  m(map|unmap|protect|sync|lock|advise|remap)(64)? s?brk (get|set)(e|re|res)?[ug]id (get|set)(pp?id|pgid|pgrp|tid|rlimit|priority)
  get(cwd|login|hostname|pagesize|timeofday|rusage|random|entropy|pwnam|pwuid|addrinfo|hostbyname|sockname|peername) (sys|path)conf
  uname nice socket(pair)? bind listen accept4? connect shutdown (send|recv)(to|from|msg)? (get|set)sockopt p?(select|poll)
  (hton|ntoh)[ls] tc(get|set)attr syslog (open|close)log d?c?n?gettext iconv\\w* crypt call_once
  a64l l64a swab [efg]cvt [jy][01n] (init|set)state getdtablesize get(subopt|date|groups|loadavg|grnam|grgid) ttyname ctermid confstr lockf ftok nftw`;

const SYSTEM = new RegExp(`^(${NAMES.split(/\s+/).join("|")})$`);
/** With the first two, equal operands give equal results. The C library marks its own with the others. */
const TELLING = /^(const|pure|unsequenced|reproducible|leaf|nothrow|returns_nonnull|malloc|asm|alias|weak|weakref)$/;

const inNoreturnDeclarations = new WeakMap<readonly Token[], ReadonlySet<string>>();

/** Whether any declaration of it in the file, however early or late, may say so. */
export function mayBeNoreturn(tokens: readonly Token[], name: string): boolean {
  const known = inNoreturnDeclarations.get(tokens);
  if (known) return known.has(name);
  const names = new Set<string>();
  let start = 0;
  for (const [at, { text }] of tokens.entries()) {
    if (!/^[;{}]$/.test(text)) continue;
    const isMarked = attributesIn(tokens, start, at).some((one) => /noreturn/i.test(one.name));
    for (const token of isMarked ? tokens.slice(start, at) : []) names.add(token.text);
    start = at + 1;
  }
  inNoreturnDeclarations.set(tokens, names);
  return names.has(name);
}

export function isSystemFunction(name: string, attributes: readonly Attribute[] = []): boolean {
  return SYSTEM.test(name) || attributes.some((attribute) => TELLING.test(attribute.name));
}
