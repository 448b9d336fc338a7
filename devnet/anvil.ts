import { createRequire } from "node:module";
import { accounts, MNEMONIC } from "./accounts.ts";
import { LOOPBACK } from "./ports.ts";
import { startProgram } from "./program.ts";

/** The binary itself. The package's own launcher is a second Node process that would stand between us and it. */
function findAnvil(): string {
  const platform = `${process.platform}-${process.arch === "x64" ? "amd64" : process.arch}`;
  const file = process.platform === "win32" ? "anvil.exe" : "anvil";
  try {
    return createRequire(import.meta.url).resolve(`@foundry-rs/anvil-${platform}/bin/${file}`);
  } catch (cause) {
    throw new Error(
      `The devnet needs anvil, and none is installed for ${platform}. Run: npm install @foundry-rs/anvil`,
      {
        cause,
      },
    );
  }
}

/** Starts one empty chain that mines on each transaction. */
export async function startAnvil(chainId: number, port: number): Promise<{ rpc: string; stop(): Promise<void> }> {
  const args = [
    `--host=${LOOPBACK}`,
    `--port=${port}`,
    `--chain-id=${chainId}`,
    `--mnemonic=${MNEMONIC}`,
    `--accounts=${accounts.length}`,
    // Makes the `finalized` tag trail the head by two blocks instead of sixty-four.
    "--slots-in-an-epoch=1",
    "--disable-code-size-limit",
  ];
  const { ready, stop } = await startProgram(findAnvil(), args, { ready: /Listening on (\S+)\s/ });
  return { rpc: `http://${ready[1]}`, stop };
}
