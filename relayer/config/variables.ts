// An empty variable is usually a slip, such as `KEY=$TYPO`, but Compose and CI also pass one on for "not set". So it is
// never an error by itself. It is noted here when it is read, and named beside the next error or in a warning.

/** What is wrong with each variable that was found empty and has not been reported yet. */
const unreported = new Map<string, string>();
/** For each empty variable, the `.env` file whose value it hides. */
const hiddenFiles = new Map<string, string>();

/** A name after `env.`, or any word in capitals, which covers destructuring and `env["NAME"]`. */
const NAME = /(?<=\benv\.)\w+|\b[A-Z][A-Z\d_]+\b/g;

/** A variable's value, or nothing if it is empty. One that is empty or only white space is noted. */
export function readVariable(name: string, env: NodeJS.ProcessEnv = process.env): string | undefined {
  const value = env[name];
  if (value?.trim() === "") unreported.set(name, value ? "holds only white space" : "is set, but empty");
  else unreported.delete(name);
  return value || undefined;
}

/** Notes the empty variables that a config's source names. `RPC_${id}` names all that start with `RPC_`. */
export function noteVariablesIn(source: string): void {
  const words = [...new Set(source.match(NAME))];
  for (const name of Object.keys(process.env)) {
    if (words.some((word) => (word.endsWith("_") ? name.startsWith(word) : name === word))) readVariable(name);
  }
}

/** The environment wins over a `.env` file even with an empty value, which surprises whoever has filled in the file. */
export function noteHidden(name: string, path: string): void {
  hiddenFiles.set(name, path);
}

/** A sentence for each empty variable that was read since the last call. */
export function takeEmptyVariables(): string[] {
  const sentences = [...unreported].map(([name, fault]) => {
    const path = hiddenFiles.get(name);
    return `${name} ${fault}.${path ? ` Unset it to use the value in ${path}.` : ""}`;
  });
  unreported.clear();
  return sentences;
}

/** An error's message, followed by a line for each empty variable, since one of them may be the cause. */
export function withEmptyVariables(message: string): string {
  return [message, ...takeEmptyVariables()].join("\n");
}
