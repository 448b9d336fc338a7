// Lists the fields of a zod schema, however deep, as names with traits.
import { z } from "zod";
import { type Names, REQUIRED } from "./compare.ts";

type Schema = z.core.JSONSchema.JSONSchema;

const variantsOf = (schema: Schema): Schema[] => (schema.anyOf ?? schema.oneOf)?.flatMap(variantsOf) ?? [schema];
const valuesOf = (schema: Schema): string[] =>
  (schema.enum ?? ("const" in schema ? [schema.const] : [])).map((value) => JSON.stringify(value));
const typesOf = (schema: Schema): string[] => [schema.type ?? "anything"].flat();

const SIDES = {
  input: {
    present: REQUIRED,
    traitsOf: (variants: Schema[]) =>
      variants
        .flatMap((variant) => (valuesOf(variant).length > 0 ? valuesOf(variant) : typesOf(variant)))
        .map((accepted) => `takes ${accepted}`),
  },
  // The types are one trait, so that an answer which may now be null counts as changed.
  output: {
    present: "always",
    traitsOf: (variants: Schema[]) => [
      `is ${[...new Set(variants.flatMap(typesOf))].sort().join(" or ")}`,
      ...variants.flatMap(valuesOf).map((value) => `may be ${value}`),
    ],
  },
};

export function fieldsOf(root: string, schema: z.ZodType, io: keyof typeof SIDES): Names {
  const { present, traitsOf } = SIDES[io];
  const names: Names = {};

  function visit(name: string, schemas: Schema[], isPresent: boolean): void {
    const variants = schemas.flatMap(variantsOf);
    names[name] = [...new Set(traitsOf(variants)), ...(isPresent ? [present] : [])];

    const items = variants.flatMap((variant) => variant.items || []) as Schema[];
    if (items.length > 0) visit(`${name}[]`, items, false);
    const values = variants
      .map((variant) => variant.additionalProperties)
      .filter((value) => Object.keys(value ?? {}).length > 0);
    if (values.length > 0) visit(`${name}.*`, values, false);

    const objects = variants.filter(({ properties }) => properties);
    for (const key of new Set(objects.flatMap(({ properties }) => Object.keys(properties)))) {
      const inEach = objects.every(({ required }) => required?.includes(key));
      visit(`${name}.${key}`, objects.flatMap(({ properties }) => properties[key] ?? []) as Schema[], inEach);
    }
  }

  // With no metadata, a schema that has an id is written in place and not as a reference.
  const json = z.toJSONSchema(schema, { io, unrepresentable: "any", metadata: z.registry() });
  const needsFields = variantsOf(json).every(({ required }) => required?.length);
  visit(root, [json], io === "input" && needsFields && !schema.safeParse(undefined).success);
  return names;
}
