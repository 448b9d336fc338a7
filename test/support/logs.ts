import { encodeAbiParameters, encodeEventTopics, getAbiItem, numberToHex, stringToHex, zeroAddress } from "viem";
import { pushCommAbi, pushCoreAbi } from "../../sdk/generated/abi.ts";

const abi = [...pushCommAbi, ...pushCoreAbi];
let serial = 0;

/** An address that no other test in this process uses. */
export const freshAddress = () => numberToHex(0xa0000 + ++serial, { size: 20 });

/** A log as a follower hands it over, in a block and transaction of its own. */
export function log(chainId, timestamp, eventName, args) {
  const data = getAbiItem({ abi, name: eventName }).inputs.filter(({ indexed }) => !indexed);
  const hash = numberToHex(++serial, { size: 32 });
  return {
    chainId,
    timestamp,
    blockNumber: serial,
    blockHash: hash,
    transactionHash: hash,
    logIndex: 0,
    address: zeroAddress,
    topics: encodeEventTopics({ abi, eventName, args }),
    data: encodeAbiParameters(
      data,
      data.map(({ name }) => args[name]),
    ),
  };
}

export function channelCreated(at, channel, terms = {}) {
  return [
    log(1, at, "AddChannel", { channel, channelType: 2, identity: stringToHex('2+{"name":"Loans"}') }),
    log(1, at, "ChannelTerms", { channel, homeChainId: 1n, createdByKey: true, expiryTime: 0n, ...terms }),
  ];
}

export const sent = (chainId, at, channel, identity, recipient = channel) =>
  log(chainId, at, "SendNotification", { channel, recipient, identity: stringToHex(identity) });
