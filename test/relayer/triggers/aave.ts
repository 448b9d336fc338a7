import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { promisify } from "node:util";
import { maxUint256, parseEther, zeroAddress } from "viem";
import { deploy, write } from "../../../devnet/transactions.ts";
import { openTarball } from "../../../scripts/build/tarball.ts";
import { scratchFolder } from "../../support/process.ts";

// It unpacks to 61 MB and is under the BUSL, so it is neither installed nor built into anything that Belfry ships.
const TARBALL = {
  spec: "@aave/core-v3@1.19.3",
  file: "aave-core-v3-1.19.3.tgz",
  integrity: "sha512-Xr7+VcoU5b4mPwM4IUCnskw3lciwrnL4Xloyad8GOddYeixnri2lZYobNmErm1LwE50vqjI0O+9QGNKY2TDkeQ==",
};
const CACHE = join(import.meta.dirname, "../../../cache/tarballs");

const LIBRARIES = ["Borrow", "Bridge", "Configurator", "EMode", "FlashLoan", "Liquidation", "Pool", "Supply"];
const CONTRACTS = [
  ...LIBRARIES.map((name) => `protocol/libraries/logic/${name}Logic`),
  ...["PoolAddressesProvider", "ACLManager"].map((name) => `protocol/configuration/${name}`),
  ...["Pool", "PoolConfigurator", "DefaultReserveInterestRateStrategy"].map((name) => `protocol/pool/${name}`),
  ...["AToken", "StableDebtToken", "VariableDebtToken"].map((name) => `protocol/tokenization/${name}`),
  "mocks/oracle/PriceOracle",
  "mocks/tokens/MintableERC20",
];

async function readArtifacts() {
  await openTarball(TARBALL, CACHE);
  // One pass over the archive, where the reader would make one for each file.
  const folder = scratchFolder();
  const members = CONTRACTS.map((path) => `package/artifacts/contracts/${path}.sol/${basename(path)}.json`);
  await promisify(execFile)("tar", ["-xzf", join(CACHE, TARBALL.file), "-C", folder, ...members]);
  return Object.fromEntries(
    members.map((member) => [basename(member, ".json"), JSON.parse(readFileSync(join(folder, member), "utf8"))]),
  );
}

/** Aave's own V3 pool, which lends one token at no interest. */
export async function deployAave(chain, admin) {
  const artifacts = await readArtifacts();
  const libraries = {};
  async function create(name, ...args) {
    let { abi, bytecode, linkReferences } = artifacts[name];
    for (const [library, places] of Object.values(linkReferences).flatMap(Object.entries)) {
      libraries[library] ??= (await create(library)).address;
      for (const { start } of places) {
        bytecode = bytecode.slice(0, 2 + 2 * start) + libraries[library].slice(2) + bytecode.slice(42 + 2 * start);
      }
    }
    return deploy(chain, admin, { abi, bytecode }, args);
  }
  const call = (contract, name, ...args) => write(chain, admin, contract, name, args);

  const provider = await create("PoolAddressesProvider", "Test", admin.address);
  await call(provider, "setACLAdmin", admin.address);
  const roles = await create("ACLManager", provider.address);
  await call(provider, "setACLManager", roles.address);
  await call(roles, "addPoolAdmin", admin.address);
  async function behindProxy(name, ...args) {
    const { abi, address } = await create(name, ...args);
    await call(provider, `set${name}Impl`, address);
    return { abi, address: await chain.client.readContract({ ...provider, functionName: `get${name}` }) };
  }
  const pool = await behindProxy("Pool", provider.address);
  const configurator = await behindProxy("PoolConfigurator");
  const oracle = await create("PriceOracle");
  await call(provider, "setPriceOracle", oracle.address);

  const noInterest = [provider.address, 8n * 10n ** 26n, ...Array(8).fill(0n)];
  const reserve = {
    aTokenImpl: (await create("AToken", pool.address)).address,
    stableDebtTokenImpl: (await create("StableDebtToken", pool.address)).address,
    variableDebtTokenImpl: (await create("VariableDebtToken", pool.address)).address,
    interestRateStrategyAddress: (await create("DefaultReserveInterestRateStrategy", ...noInterest)).address,
    underlyingAssetDecimals: 18,
    treasury: admin.address,
    incentivesController: zeroAddress,
    params: "0x",
  };
  async function list(symbol, price) {
    const token = await create("MintableERC20", symbol, symbol, 18);
    const names = ["aToken", "stableDebtToken", "variableDebtToken"].flatMap((kind) => [
      `${kind}Name`,
      `${kind}Symbol`,
    ]);
    const named = Object.fromEntries(names.map((field) => [field, symbol]));
    await call(oracle, "setAssetPrice", token.address, price * 10n ** 8n);
    await call(configurator, "initReserves", [{ ...reserve, ...named, underlyingAsset: token.address }]);
    await call(token, "mint", parseEther("1000000"));
    await call(token, "approve", pool.address, maxUint256);
    return token;
  }
  const lent = await list("USD", 1n);
  await call(configurator, "setReserveBorrowing", lent.address, true);
  await call(pool, "supply", lent.address, parseEther("100000"), admin.address, 0);

  return {
    pool,
    /** Lists a token at a price of 2,000. A loan against it has a thousandth of its price as its health factor. */
    async collateral(symbol) {
      const { address } = await list(symbol, 2000n);
      await call(configurator, "configureReserveAsCollateral", address, 8000n, 8250n, 10_500n);
      return {
        address,
        async lendTo(borrower) {
          await call(pool, "supply", address, parseEther("1"), borrower.address, 0);
          await write(chain, borrower, pool, "borrow", [lent.address, parseEther("825"), 2n, 0, borrower.address]);
        },
        setPrice: (price: bigint) => call(oracle, "setAssetPrice", address, price * 10n ** 8n),
        liquidate: (borrower, debt: string) =>
          call(pool, "liquidationCall", address, lent.address, borrower.address, parseEther(debt), false),
      };
    },
  };
}
