import { type Contract, Signature, type Signer, type TypedDataDomain } from "ethers";
import { channel, IDENTITY, stranger } from "./fixture.ts";

const FAR_FUTURE = 4102444801;

const SUBSCRIPTION = "address channel,address subscriber,uint256 nonce,uint256 expiry";
const CALLS = {
  Subscribe: { method: "subscribeBySig", fields: SUBSCRIPTION, head: "address,address" },
  Unsubscribe: { method: "unsubscribeBySig", fields: SUBSCRIPTION, head: "address,address" },
  SendNotification: {
    method: "sendNotifBySig",
    fields: "address channel,address recipient,bytes identity,uint256 nonce,uint256 expiry",
    head: "address,address,address,bytes",
  },
};

export type Kind = keyof typeof CALLS;
export type Form = "bytes" | "v, r, s";
export type Message = ReturnType<typeof message>;

/** A signed call by `account`, which is also the recipient of a notification. */
export function message(kind: Kind, account: string, changes = {}) {
  const parties = { channel: channel.address, subscriber: account, recipient: account };
  return { kind, ...parties, identity: IDENTITY, nonce: 0, expiry: FAR_FUTURE, ...changes };
}

/** Signs as a V2 client does, with a domain and types that are written here and not read from the contract. */
export function sign(comm: Contract, key: Signer, call: Message, domain: TypedDataDomain = {}): Promise<string> {
  const fields = CALLS[call.kind].fields.split(",").map((field) => {
    const [type, name] = field.split(" ");
    return { type, name };
  });
  const v2 = { name: "EPNS COMM V1", chainId: 31337, verifyingContract: String(comm.target) };
  return key.signTypedData({ ...v2, ...domain }, { [call.kind]: fields }, call);
}

/** Has a third party submit the call. */
export function submit(comm: Contract, call: Message, signature: string, form: Form = "bytes") {
  const { method, head } = CALLS[call.kind];
  const parties =
    call.kind === "SendNotification" ? [call.recipient, call.subscriber, call.identity] : [call.subscriber];
  const args = [call.channel, ...parties, call.nonce, call.expiry];
  const overload = (tail: string) => comm.connect(stranger).getFunction(`${method}(${head},uint256,uint256,${tail})`);
  if (form === "bytes") return overload("bytes")(...args, signature);

  const { v, r, s } = Signature.from(signature);
  return overload("uint8,bytes32,bytes32")(...args, v, r, s);
}

/** Signs the call with `key` and submits it. */
export async function relay(comm: Contract, key: Signer, call: Message, form?: Form) {
  return submit(comm, call, await sign(comm, key, call), form);
}
