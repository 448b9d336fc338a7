// Finds the mutants of a source file, and writes the file again with all of them in it, each behind the switch.
import { basename } from "node:path";
import { childrenOf, type Node, rangeOf, type Source, typeOf } from "./ast.ts";

export interface Mutant {
  /** From 1. It changes with any edit, and `name` does not. */
  id: number;
  name: string;
  place: string;
}

const AMOUNT_TYPE = /^uint(96|128|256)$/;
/** Every other number of those types counts as an amount. */
const NO_AMOUNT =
  /chainId|nonce|expiry|deadline|length|gas|block\.|_SIZE|FIELDS|words|options|notifID|version|At\b|\bi\b/i;
const GUARDING_MODIFIER = /^(only(?!Initializing)|when)/;

class Rewriter {
  readonly #source: Source;
  readonly #byId: Map<number, Node>;
  readonly #mutants: Mutant[];
  #scope = "";

  constructor(source: Source, byId: Map<number, Node>, mutants: Mutant[]) {
    this.#source = source;
    this.#byId = byId;
    this.#mutants = mutants;
  }

  file(): string {
    const { root, text } = this.#source;
    const [start, end] = rangeOf(root);
    return text.slice(0, start) + this.#rewrite(root) + text.slice(end);
  }

  #original(node: Node): string {
    return this.#source.text.slice(...rangeOf(node));
  }

  #add(node: Node, change: string): number {
    const { path, text } = this.#source;
    const code = this.#original(node).replaceAll(/\s+/g, " ");
    const plain = `${basename(path, ".sol")}.${this.#scope}: ${code} ${change}`;
    const repeats = this.#mutants.filter(({ name }) => name.replace(/ #\d+$/, "") === plain).length;
    const place = `${path}:${text.slice(0, rangeOf(node)[0]).split("\n").length}`;
    return this.#mutants.push({
      id: this.#mutants.length + 1,
      name: repeats ? `${plain} #${repeats + 1}` : plain,
      place,
    });
  }

  /** A node's text with its children rewritten, each by `child` if that has something to say about it. */
  #splice(node: Node, child: (node: Node) => string | undefined = () => undefined): string {
    let [at, end] = rangeOf(node);
    let text = "";
    for (const inner of childrenOf(node)) {
      const [from, to] = rangeOf(inner);
      if (from < at || to > end) continue;
      text += this.#source.text.slice(at, from) + (child(inner) ?? this.#rewrite(inner));
      at = to;
    }
    return text + this.#source.text.slice(at, end);
  }

  #rewrite(node: Node): string {
    switch (node.nodeType) {
      case "FunctionDefinition":
      case "ModifierDefinition":
        return this.#definition(node);
      case "VariableDeclaration":
      case "RevertStatement":
        return this.#original(node);
      case "ForStatement":
      case "WhileStatement":
        return this.#splice(node, (child) => (child.nodeType === "Block" ? undefined : this.#original(child)));
      case "IfStatement":
      case "Conditional":
        return this.#splice(node, (child) => (child === node.condition ? this.#branching(node, child) : undefined));
      case "BinaryOperation":
        return typeOf(node) === "bool" ? this.#condition(node, [true, false]) : this.#splice(node);
      case "ExpressionStatement":
        return this.#statement(node);
      case "Return":
        if (!node.expression?.components || node.expression.components.length === 1) break;
        return this.#splice(node, (tuple) => this.#splice(tuple, (child) => this.#amount(child, typeOf(child))));
      case "MemberAccess":
        return this.#original(node) === "msg.sender"
          ? `_sender(${this.#add(node, "→ tx.origin")})`
          : this.#splice(node);
    }
    return this.#splice(node, (child) => this.#amount(child, this.#typeWanted(node, child)));
  }

  /** A modifier cannot be skipped, so each use becomes one that calls an empty function under the original. */
  #definition(node: Node): string {
    this.#scope = node.name || "constructor";
    let extra = "";
    const text = this.#splice(node, (child) => {
      const name = child.modifierName?.name;
      if (!name || !GUARDING_MODIFIER.test(name)) return undefined;
      const id = this.#add(child, "→ removed");
      extra += ` function _guard${id}() private view ${name} {}`;
      extra += ` modifier guard${id}() { if (!_on(${id})) { _guard${id}(); _passed(${id}); } _; }`;
      return `guard${id}`;
    });
    return text + extra;
  }

  /** A call that changes nothing, and whose result nobody takes, is there to revert. */
  #statement(node: Node): string {
    const { expression } = node;
    const checks = expression?.nodeType === "FunctionCall" && /\) (view|pure)/.test(typeOf(expression.expression));
    if (!checks) return this.#splice(node);
    const id = this.#add(node, "→ removed");
    // Unless it works on a struct in memory, which it may change without reverting.
    const passed = /struct .* memory.*\) pure/.test(typeOf(expression.expression)) ? 0 : id;
    return `if (!_on(${id})) { ${this.#splice(node)}; _passed(${passed}); } else _passed(0)`;
  }

  /** A condition that guards a revert is only turned off. Any test would notice one that always reverts. */
  #branching({ trueBody }: Node, condition: Node): string {
    const reverts = (trueBody?.statements?.[0] ?? trueBody)?.nodeType === "RevertStatement";
    return this.#condition(condition, reverts ? [false] : [true, false]);
  }

  #condition(node: Node, values: boolean[]): string {
    const { operator = "", leftExpression: left, rightExpression: right } = node;
    let text: string;
    let forced = values;
    if (left && right && (operator === "||" || operator === "&&")) {
      // Dropping an operand is a finer change than forcing the whole in the same direction.
      const neutral = operator === "&&";
      text = `${this.#condition(left, [neutral])} ${operator} ${this.#condition(right, [neutral])}`;
      forced = values.filter((value) => value !== neutral);
    } else if (left && right && /^[<>]=?$/.test(operator) && [left, right].some((side) => /^uint/.test(typeOf(side)))) {
      const orEqual = operator.endsWith("=");
      const id = this.#add(node, `→ ${operator[0]}${orEqual ? "" : "="}`);
      const compare = operator.startsWith("<") ? "_less" : "_greater";
      text = `${compare}(${this.#rewrite(left)}, ${this.#rewrite(right)}, ${orEqual}, ${id})`;
    } else {
      text = node.nodeType === "BinaryOperation" ? this.#splice(node) : this.#rewrite(node);
    }
    return forced.reduce((inner, value) => `_force(${inner}, ${value}, ${this.#add(node, `→ ${value}`)})`, text);
  }

  /** The type that `parent` stores, passes on or returns `child` as, if it does. */
  #typeWanted(parent: Node, child: Node): string {
    if (child === parent.rightHandSide) return typeOf(parent.leftHandSide);
    if (parent.options?.includes(child)) return typeOf(child);
    if (parent.nodeType === "Return") {
      const returned = [this.#byId.get(parent.functionReturnParameters ?? -1)?.parameters ?? []].flat();
      return returned.length === 1 ? typeOf(returned[0]) : "";
    }
    if (!parent.arguments?.includes(child)) return "";
    if (parent.kind === "structConstructorCall") return typeOf(child);

    const { expression } = parent;
    const callee = expression?.nodeType === "FunctionCallOptions" ? expression.expression : expression;
    const list = this.#byId.get(callee?.referencedDeclaration ?? -1)?.parameters as Node | undefined;
    // Counted from the end, since `using … for` supplies the first.
    return typeOf([list?.parameters ?? []].flat().at(parent.arguments.indexOf(child) - parent.arguments.length));
  }

  #amount(node: Node, type: string): string | undefined {
    if (!AMOUNT_TYPE.test(type)) return undefined;
    // The arguments of a call say nothing about its result.
    const subject = node.kind === "functionCall" && node.expression ? node.expression : node;
    if (NO_AMOUNT.test(this.#original(subject))) return undefined;
    const id = this.#add(node, "→ + 1");
    return `${type}(_plusOne(${this.#rewrite(node)}, ${id}))`;
  }
}

/** Adds a file's mutants to the list, and gives its new text. The switch is state, so no function stays `pure`. */
export function mutate(source: Source, byId: Map<number, Node>, mutants: Mutant[]): string {
  return new Rewriter(source, byId, mutants).file().replaceAll(/\bpure\b/g, "view");
}
