// Records this checkout as the next release: its public names, its contracts, and a database that its relayer wrote.
import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { Interface } from "ethers";
import { readArtifact } from "../../scripts/build/modules.ts";
import { scratchFolder } from "../support/process.ts";
import { packChain } from "./data/chain.ts";
import { dumpOf } from "./data/dump.ts";
import { createEmbedded } from "./data/embedded.ts";
import { writeHistory } from "./data/history.ts";
import { ask } from "./data/relayer.ts";
import { startStage } from "./data/stage.ts";
import { leaveWork, stopMidway } from "./data/unfinished.ts";
import { Release, ROOT, releases } from "./releases.ts";
import { currentAbis } from "./surface/contracts.ts";
import { currentSurface } from "./surface/index.ts";

const release = new Release(releases.length + 1);
const writeJson = (file: string, value: object) => writeFileSync(release.path(file), JSON.stringify(value, null, 2));

function currentContracts() {
  return Object.fromEntries(
    Object.entries(currentAbis()).map(([name, { abi }]) => [
      name,
      { abi: new Interface(abi).format(), bytecode: readArtifact(name).bytecode },
    ]),
  );
}

async function recordData(): Promise<void> {
  const stage = await startStage(release);
  try {
    const questions = await writeHistory(stage);
    const { outcomes, pushes } = await leaveWork(stage);
    const answers = [];
    for (const question of questions) answers.push({ ...question, answer: await ask(stage.url, question) });
    outcomes.push(...(await stopMidway(stage)));

    writeFileSync(release.path("database.sql"), dumpOf(stage.postgres.url));
    for (const name of ["hub", "spoke"]) {
      writeFileSync(release.path(`${name}-state.json.br`), await packChain(stage.devnet[name].client));
    }
    const { fileFormat } = await createEmbedded(scratchFolder());
    writeJson("data.json", { stoppedAt: new Date(), ...stage.kept, fileFormat, pushes, outcomes, answers });
  } finally {
    await stage.stop();
  }
}

mkdirSync(release.folder);
try {
  writeJson("contracts.json", currentContracts());
  writeJson("surface.json", await currentSurface());
  await recordData();
  execFileSync("npx", ["biome", "format", "--write", release.folder], { cwd: ROOT });
  console.log(`Recorded ${release.folder}`);
} catch (error) {
  rmSync(release.folder, { recursive: true });
  throw error;
}
