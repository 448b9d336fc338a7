import { createRequire } from "node:module";
import { accounts, MNEMONIC } from "./accounts.ts";
import { LOOPBACK } from "./ports.ts";
import { startProgram } from "./program.ts";

const PLATFORM = `${process.platform}-${process.arch === "x64" ? "amd64" : process.arch}`;

/** The binary itself. The package's own launcher is a second Node process that would stand between us and it. */
export function installedAnvil(): string | undefined {
  const file = process.platform === "win32" ? "anvil.exe" : "anvil";
  try {
    return createRequire(import.meta.url).resolve(`@foundry-rs/anvil-${PLATFORM}/bin/${file}`);
  } catch {
    return undefined;
  }
}

/** Starts one empty chain that mines on each transaction. */
export async function startAnvil(chainId: number, port: number): Promise<{ rpc: string; stop(): Promise<void> }> {
  const anvil = installedAnvil();
  if (!anvil) {
    throw new Error(
      `The devnet needs anvil, and none is installed for ${PLATFORM}. Run: npm install @foundry-rs/anvil`,
    );
  }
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
  const { ready, stop } = await startProgram(anvil, args, { ready: /Listening on (\S+)\s/ });
  return { rpc: `http://${ready[1]}`, stop };
}
