/** C that we do not understand well enough to touch the function around it. */
export class Unsupported extends Error {
  constructor(
    readonly token: number,
    reason: string,
  ) {
    super(reason);
  }
}
