// Prints the tables of docs/performance.md and docs/cross-chain.md, and fails if a target or the size limit is missed.
import { CALLS } from "./calls.ts";
import { freshContracts } from "./chain.ts";
import { measureRequests } from "./requests.ts";
import { contractSizes, SIZE_LIMIT } from "./sizes.ts";

const figure = (value?: number) => value?.toLocaleString("en-US") ?? "";
const percent = (part: number, whole?: number) => (whole ? `${Math.round((100 * part) / whole)}%` : "");

function printTable([head = [], ...body]: string[][]): void {
  const widths = head.map((title, column) => Math.max(title.length, ...body.map((row) => row[column]?.length ?? 0)));
  const rule = widths.map((width, column) => (column === 0 ? "-".repeat(width) : ":".padStart(width, "-")));
  for (const row of [head, rule, ...body]) {
    const cells = widths.map((width, column) => row[column]?.[column === 0 ? "padEnd" : "padStart"](width));
    console.log(`| ${cells.join(" | ")} |`);
  }
  console.log();
}

const misses: string[] = [];

const gasRows = [["Call", "Belfry", "Push V3", "Share of V3", "Target"]];
for (const { name, incumbent, target, measure } of CALLS) {
  const gas = await measure(await freshContracts());
  gasRows.push([name, figure(gas), figure(incumbent), percent(gas, incumbent), figure(target)]);
  if (target && gas > target) misses.push(`${name} uses ${figure(gas - target)} gas more than its target.`);
}
printTable(gasRows);

const sizeRows = [["Contract", "Bytes", "Share of limit"]];
for (const { name, bytes } of await contractSizes()) {
  sizeRows.push([name, figure(bytes), percent(bytes, SIZE_LIMIT)]);
  if (bytes > SIZE_LIMIT) misses.push(`${name} is ${figure(bytes - SIZE_LIMIT)} bytes too large to deploy.`);
}
printTable(sizeRows);

const { requests, sendCredit } = await measureRequests();
printTable([
  ["Request", "Send", "Redeem", "Execute", "Estimate"],
  ...requests.map(({ name, send, redeem, execute, limit }) => [name, ...[send, redeem, execute, limit].map(figure)]),
]);
console.log(`sendCredit uses ${figure(sendCredit)} gas.`);

for (const miss of misses) console.error(miss);
if (misses.length > 0) process.exitCode = 1;
