/** What the watchdog prints before it ends its worker. A signal cannot tell the cause, as Windows has none to spare. */
export const PAST_MEMORY = "past its memory\n";
