import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

/** A node of solc's AST, with the fields that mutation reads. */
export interface Node {
  id: number;
  nodeType: string;
  src: string;
  name?: string;
  kind?: string;
  operator?: string;
  memberName?: string;
  names?: string[];
  referencedDeclaration?: number;
  functionReturnParameters?: number;
  typeDescriptions?: { typeString?: string };
  condition?: Node;
  trueBody?: Node;
  statements?: Node[];
  expression?: Node;
  leftExpression?: Node;
  rightExpression?: Node;
  leftHandSide?: Node;
  rightHandSide?: Node;
  modifierName?: Node;
  modifiers?: Node[];
  arguments?: Node[];
  options?: Node[];
  components?: (Node | null)[];
  /** A function has a list node, which has the array. */
  parameters?: Node | Node[];
}

export interface Source {
  path: string;
  /** One character for each byte, since solc counts in bytes. */
  text: string;
  root: Node;
}

export function rangeOf({ src }: Node): [start: number, end: number] {
  const [start = 0, length = 0] = src.split(":").map(Number);
  return [start, start + length];
}

export function typeOf(node: Node | null | undefined): string {
  return node?.typeDescriptions?.typeString ?? "";
}

/** In the order of the text. Assembly is left alone. */
export function childrenOf(node: Node): Node[] {
  if (node.nodeType === "InlineAssembly") return [];
  return Object.values(node)
    .flat()
    .filter(
      (value): value is Node => typeof value?.nodeType === "string" && value.nodeType !== "StructuredDocumentation",
    )
    .sort((one, other) => rangeOf(one)[0] - rangeOf(other)[0]);
}

/** Parses and type-checks these files. `byId` also has the nodes of what they import. */
export function parse(paths: string[]): { sources: Source[]; byId: Map<number, Node> } {
  const require = createRequire(import.meta.url);
  const input = {
    language: "Solidity",
    sources: Object.fromEntries(paths.map((path) => [path, { content: readFileSync(path, "utf8") }])),
    settings: { outputSelection: { "*": { "": ["ast"] } } },
  };
  const read = (path: string): { contents: string } => ({ contents: readFileSync(require.resolve(path), "utf8") });
  const output: { sources: Record<string, { ast: Node }>; errors?: { severity: string; formattedMessage: string }[] } =
    JSON.parse(require("solc").compile(JSON.stringify(input), { import: read }));
  const failure = output.errors?.find(({ severity }) => severity === "error");
  if (failure) throw new Error(`The contracts do not compile.\n${failure.formattedMessage}`);

  const byId = new Map<number, Node>();
  const index = (node: Node): void => {
    byId.set(node.id, node);
    childrenOf(node).forEach(index);
  };
  for (const { ast } of Object.values(output.sources)) index(ast);
  const sources = Object.entries(output.sources).filter(([path]) => paths.includes(path));
  return { byId, sources: sources.map(([path, { ast }]) => ({ path, root: ast, text: readFileSync(path, "latin1") })) };
}
