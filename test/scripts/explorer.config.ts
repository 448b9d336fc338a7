import config from "../../hardhat.config.ts";

const url = process.env.EXPLORER_URL ?? "http://127.0.0.1";

export default {
  ...config,
  chainDescriptors: { 31338: { name: "Local", blockExplorers: { etherscan: { name: "Mock", url, apiUrl: url } } } },
};
