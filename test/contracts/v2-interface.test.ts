import { expect } from "chai";
import { EventFragment, FunctionFragment, id } from "ethers";
import { hub } from "./fixture.ts";

const ROLES = [
  "function setGovernanceAddress(address)",
  "function transferPushChannelAdminControl(address)",
  "function governance() returns (address)",
  "function pushChannelAdmin() returns (address)",
];

/** What clients of Push Protocol's V2 contracts call and listen for. */
const V2 = {
  comm: [
    ...ROLES,
    "function setEPNSCoreAddress(address)",
    "function sendNotification(address,address,bytes) returns (bool)",
    "function addDelegate(address)",
    "function removeDelegate(address)",
    "function subscribe(address) returns (bool)",
    "function unsubscribe(address) returns (bool)",
    "function batchSubscribe(address[]) returns (bool)",
    "function batchUnsubscribe(address[]) returns (bool)",
    "function subscribeViaCore(address,address) returns (bool)",
    "function unSubscribeViaCore(address,address) returns (bool)",
    "function subscribeBySig(address,address,uint256,uint256,uint8,bytes32,bytes32)",
    "function unsubscribeBySig(address,address,uint256,uint256,uint8,bytes32,bytes32)",
    "function sendNotifBySig(address,address,address,bytes,uint256,uint256,uint8,bytes32,bytes32) returns (bool)",
    "function broadcastUserPublicKey(bytes)",
    "function getWalletFromPublicKey(bytes) returns (address)",
    "function verifyChannelAlias(string)",
    "function changeUserChannelSettings(address,uint256,string)",
    "function isUserSubscribed(address,address) returns (bool)",
    "function delegatedNotificationSenders(address,address) returns (bool)",
    "function userToChannelNotifs(address,address) returns (string)",
    "function users(address) returns (bool,bool,uint256,uint256)",
    "function usersCount() returns (uint256)",
    "function mapAddressUsers(uint256) returns (address)",
    "function nonces(address) returns (uint256)",
    "function EPNSCoreAddress() returns (address)",
    "event SendNotification(address indexed,address indexed,bytes)",
    "event Subscribe(address indexed,address indexed)",
    "event Unsubscribe(address indexed,address indexed)",
    "event AddDelegate(address,address)",
    "event RemoveDelegate(address,address)",
    "event UserNotifcationSettingsAdded(address,address,uint256,string)",
    "event ChannelAlias(string,uint256 indexed,address indexed,string)",
    "event PublicKeyRegistered(address indexed,bytes)",
  ],
  core: [
    ...ROLES,
    "function createChannelWithPUSH(uint8,bytes,uint256,uint256)",
    "function channelById(uint256) returns (address)",
    "function channelsCount() returns (uint256)",
    "function epnsCommunicator() returns (address)",
    "function updateChannelMeta(address,bytes,uint256)",
    "function createChannelSettings(uint256,string,string,uint256)",
    "function deactivateChannel()",
    "function reactivateChannel(uint256)",
    "function destroyTimeBoundChannel(address)",
    "function blockChannel(address)",
    "function verifyChannel(address)",
    "function unverifyChannel(address)",
    "function claimChatIncentives(uint256)",
    "function setFeeAmount(uint256)",
    "function setMinPoolContribution(uint256)",
    "function setMinChannelCreationFees(uint256)",
    "function pauseContract()",
    "function unPauseContract()",
    "function getChannelVerfication(address) returns (uint8)",
    "function channelUpdateCounter(address) returns (uint256)",
    "function channelNotifSettings(address) returns (string)",
    "function celebUserFunds(address) returns (uint256)",
    "event UpdateChannel(address indexed,bytes,uint256 indexed)",
    "event ChannelNotifcationSettingsAdded(address,uint256,string,string)",
    "event DeactivateChannel(address indexed,uint256 indexed)",
    "event ReactivateChannel(address indexed,uint256 indexed)",
    "event TimeBoundChannelDestroyed(address indexed,uint256 indexed)",
    "event ChannelBlocked(address indexed)",
    "event ChannelVerified(address indexed,address indexed)",
    "event ChannelVerificationRevoked(address indexed,address indexed)",
    "event IncentivizeChatReqReceived(address,address,uint256,uint256,uint256)",
    "event ChatIncentiveClaimed(address indexed,uint256 indexed)",
    "event AddChannel(address indexed,uint8 indexed,bytes)",
  ],
};

describe("the V2 interface", () => {
  for (const name of ["comm", "core"] as const) {
    it(`${name} has its selectors, results, topics and indexed arguments`, async () => {
      const abi = (await hub())[name].interface;
      const results = (fragment) => fragment?.outputs.map(({ type }) => type);
      for (const line of V2[name]) {
        if (line.startsWith("event")) {
          const expected = EventFragment.from(line);
          expect(abi.getEvent(expected.topicHash)?.format("minimal")).to.equal(expected.format("minimal"));
        } else {
          const expected = FunctionFragment.from(line);
          expect(results(abi.getFunction(expected.selector)), line).to.deep.equal(results(expected));
        }
      }
    });
  }

  it("comm has its constants", async () => {
    const { comm } = await hub();
    const constants = {
      name: "EPNS COMM V1",
      chainName: "Testnet",
      chainID: 31337,
      isMigrationComplete: true,
      NAME_HASH: id("EPNS COMM V1"),
      DOMAIN_TYPEHASH: id("EIP712Domain(string name,uint256 chainId,address verifyingContract)"),
      SUBSCRIBE_TYPEHASH: id("Subscribe(address channel,address subscriber,uint256 nonce,uint256 expiry)"),
      UNSUBSCRIBE_TYPEHASH: id("Unsubscribe(address channel,address subscriber,uint256 nonce,uint256 expiry)"),
      SEND_NOTIFICATION_TYPEHASH: id(
        "SendNotification(address channel,address recipient,bytes identity,uint256 nonce,uint256 expiry)",
      ),
    };
    for (const [getter, value] of Object.entries(constants)) expect(await comm[getter](), getter).to.equal(value);
  });
});
