import { Interface, type InterfaceAbi, type ParamType } from "ethers";
import * as generated from "../../../sdk/generated/abi.ts";
import * as sdk from "../../../sdk/index.ts";
import type { Names } from "./compare.ts";

/** The SDK's ABIs by contract. Each is what a contract's address answers, however many implementations serve it. */
export function currentAbis(): Record<string, { abi: InterfaceAbi }> {
  return Object.fromEntries(
    Object.entries({ ...generated, ...sdk })
      .filter(([identifier]) => identifier.endsWith("Abi"))
      .map(([identifier, abi]) => [identifier.charAt(0).toUpperCase() + identifier.slice(1, -"Abi".length), { abi }]),
  );
}

/** Libraries read results and write structs by these names. One that was blank may be filled in. */
function namesIn(params: readonly ParamType[], path: string): string[] {
  return params.flatMap((param, index) => [
    ...(param.name ? [`${path} ${index} named ${param.name}`] : []),
    ...namesIn(fieldsIn(param), `${path} ${index} field`),
  ]);
}

const fieldsIn = (param: ParamType): readonly ParamType[] =>
  param.isArray() ? fieldsIn(param.arrayChildren) : (param.components ?? []);

function traitsOf({ type, inputs, outputs, constant, payable }): string[] {
  if (type !== "function") {
    const indexed = inputs.flatMap((input, index) => (input.indexed ? index : []));
    return [`indexes (${indexed})`, ...namesIn(inputs, "argument")];
  }
  return [
    ...(outputs.length > 0 ? [`returns (${outputs.map((output) => output.format())})`] : []),
    ...(constant ? ["reads only"] : []),
    ...(payable ? ["payable"] : []),
    ...inputs.flatMap((input, index) => namesIn(fieldsIn(input), `argument ${index} field`)),
    ...namesIn(outputs, "result"),
  ];
}

/** Each function, event and error, by its signature. */
export function abiNames(contracts: Record<string, { abi: InterfaceAbi }>): Names {
  return Object.fromEntries(
    Object.entries(contracts).flatMap(([contract, { abi }]) =>
      new Interface(abi).fragments
        .filter(({ type }) => ["function", "event", "error"].includes(type))
        .map((item) => [`${contract} ${item.type} ${item.format("sighash")}`, traitsOf(item)]),
    ),
  );
}
