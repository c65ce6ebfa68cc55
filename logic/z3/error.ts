/** Z3 cannot run on this machine as it is set up. Neither the input nor our own code is at fault. */
export class Z3Error extends Error {
  override readonly name = "Z3Error";

  constructor(cause: string) {
    super(`Z3 cannot start: ${cause}`);
  }
}
