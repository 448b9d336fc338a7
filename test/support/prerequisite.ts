/**
 * The value of node:test's `skip` option for tests that need a system program: false when it was found, and otherwise
 * a line that says how to get it. CI allows no skip, so there a missing program is an error.
 */
export function skipWithout(path: string | undefined, name: string, howToGet: string): false | string {
  if (path) return false;
  const reason = `${name} is not installed. ${howToGet}`;
  if (process.env.CI) throw new Error(reason);
  return reason;
}
