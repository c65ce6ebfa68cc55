/** Whether a pragma before a loop stays true of a loop that makes only some of its rounds. */
export function isLoopHint(pragma: string): boolean {
  return /^\s*(GCC (unroll|ivdep|novector)|clang loop|(no)?unroll|ivdep|(no)?vector|loopbound min 0 max \d+\s*$|loop_count max[\s=(]+\d+[\s)]*$)(?!\w)/.test(
    pragma,
  );
}
