/** What a clause made from C stands for. */
export interface Step {
  readonly kind: string;
}
