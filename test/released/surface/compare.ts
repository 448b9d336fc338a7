/**
 * Public names, each with the traits that a program may rely on. A name's parent is what stands before its last dot or
 * space.
 */
export type Names = Record<string, string[]>;

/** The one trait that may go and may not come: a caller has to supply this. */
export const REQUIRED = "required";

const parentOf = (name: string): string => name.replace(/[. ][^. ]+$/, "");

/** What an input may take instead, and still accept all that it did. */
const WIDER: [RegExp, string][] = [
  [/^takes ".*/, "takes string"],
  [/^takes (true|false)$/, "takes boolean"],
  [/^takes -?\d+$/, "takes integer"],
  [/^takes (integer|-?[\d.]+)$/, "takes number"],
  [/^takes .*/, "takes anything"],
];

const typesIn = (trait: string): string[] => trait.slice("is ".length).split(" or ");

/** An input may take more than it did, and an answer may have fewer types or stop listing its values. */
function holds(trait: string, traits: string[]): boolean {
  if (trait.startsWith("is ")) {
    const promised = typesIn(trait.replace("number", "number or integer"));
    const now = traits.find((other) => other.startsWith("is "));
    return trait === "is anything" || (now !== undefined && typesIn(now).every((type) => promised.includes(type)));
  }
  if (trait.startsWith("may be ") && !traits.some((other) => other.startsWith("may be "))) return true;
  return traits.includes(trait) || WIDER.some(([narrow, wide]) => narrow.test(trait) && traits.includes(wide));
}

/** Whether callers wrote what `name` is now part of. They did not if a string may now be an object too. */
function hasReleasedParent(name: string, released: Names): boolean {
  const traits = released[parentOf(name)];
  return traits !== undefined && (traits.includes("takes object") || !traits.some((t) => t.startsWith("takes ")));
}

/** Every way in which `current` would break a program that was written against `released`. */
export function breaks(released: Names, current: Names): string[] {
  const lost = Object.entries(released).flatMap(([name, traits]) => {
    const now = current[name];
    if (!now) return `${name} is gone.`;
    const missing = traits.filter((trait) => trait !== REQUIRED && !holds(trait, now));
    return missing.length > 0 ? `${name} has changed. It had: ${missing.join("; ")}. It has: ${now.join("; ")}.` : [];
  });
  const demanded = Object.entries(current)
    .filter(([name, traits]) => traits.includes(REQUIRED) && !released[name]?.includes(REQUIRED))
    .filter(([name]) => name in released || hasReleasedParent(name, released))
    .map(([name]) => `${name} is now required.`);
  return [...lost, ...demanded];
}
