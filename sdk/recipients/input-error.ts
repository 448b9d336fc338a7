/** A mistake in an argument, a variable or a file, found before anything was sent. */
export class InputError extends Error {
  readonly lines: { line: number; message: string }[] | undefined;

  constructor(message: string, lines?: InputError["lines"]) {
    super(message);
    this.lines = lines;
  }
}
