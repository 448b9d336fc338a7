import { configVariable } from "hardhat/config";
import config from "../../hardhat.config.ts";

const hub = { ...config.networks?.custom, url: configVariable("HUB_RPC_URL") };

export default { ...config, networks: { ...config.networks, hub } };
