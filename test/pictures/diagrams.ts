import { box, line, rectangle, svg, text } from "./svg.ts";

/** The steps are those of relayer/bridge/steps.ts. */
export function requestSequence(): string {
  const [owner, spoke, guardians, relayer, hub, statuses] = [80, 245, 410, 575, 740, 858];
  const lane = (x: number, words: string[], style?: string): string[] => [
    line([x, 70], [x, 576], "lifeline"),
    ...box([x - 64, 16], [128, 54], words, style),
  ];
  const step = (y: number, from: number, to: number, words: string, style = ""): string[] => [
    text([(from + to) / 2, y - 9], words, `label ${style}`),
    line([from, y], [to, y], "arrow"),
  ];
  const wait = (y: number, words: string): string => text([guardians, y], words, "label detail");
  const status = (y: number, name: string): string => text([statuses, y + 4], name, "code status");

  return svg(
    "A cross-chain request, and its refund",
    [930, 592],
    [
      lane(owner, ["Channel owner", "on an L2"]),
      lane(spoke, ["Spoke", "Comm and NTT"], "ours"),
      lane(guardians, ["Guardians", "of Wormhole"]),
      lane(relayer, ["Relayer", "or anybody"], "ours"),
      lane(hub, ["Hub", "Core and NTT"], "ours"),
      text([statuses, 48], "Status", "name"),

      step(108, owner, spoke, "createChannel", "code"),
      text([(owner + spoke) / 2, 126], "with PUSH", "detail"),
      step(146, spoke, guardians, "request and transfer"),
      status(146, "sent"),
      wait(180, "They wait until the spoke's block is final"),
      step(218, guardians, relayer, "both, signed"),
      status(218, "signed"),
      step(256, relayer, hub, "redeem the transfer"),
      status(256, "tokens-arrived"),
      step(294, relayer, hub, "executeVAAv1", "code"),
      status(294, "done or failed"),

      rectangle([16, 322], [898, 242], "dashed"),
      text([30, 346], "If it failed, the PUSH goes back", "label name left"),
      step(362, relayer, hub, "sendCredit", "code"),
      text([(relayer + hub) / 2, 391], "transfer", "label"),
      line([hub, 400], [guardians, 400], "arrow"),
      wait(432, "They wait until the hub's block is final"),
      step(470, guardians, relayer, "transfer, signed"),
      text([(spoke + guardians) / 2, 499], "redeem the transfer", "label"),
      line([relayer, 508], [spoke, 508], "arrow"),
      step(540, spoke, owner, "PUSH"),
      status(540, "refunded"),
    ],
  );
}

export function productionLayout(): string {
  const [api, follower, delivery] = [82, 170, 258];
  const across = (row: number, from: number, to: number, style = ""): string =>
    line([from, row + 36], [to, row + 36], `arrow ${style}`);
  const role = (row: number, words: string[]): string[] => [
    ...box([420, row], [230, 72], words, "ours"),
    across(row, 650, 720, "both"),
  ];

  return svg(
    "A relayer in production",
    [880, 460],
    [
      rectangle([400, 16], [270, 332], "dashed"),
      text([535, 44], "belfry relay", "name"),
      text([535, 64], "One process, or several for each role", "detail"),
      role(api, ["api", "The API, live streams", "and the web app"]),
      role(follower, ["follower", "Reads chains, runs triggers", "and sends transactions"]),
      role(delivery, ["delivery", "Sends pushes", "and other messages"]),
      box([720, api], [144, 248], ["PostgreSQL", "The data and the", "queue of jobs"]),

      box([16, api], [150, 72], ["Clients", "Browsers and", "your backend"]),
      across(api, 166, 236),
      text([201, api + 27], "HTTPS", "detail"),
      box([236, api], [124, 72], ["TLS proxy", "Blocks /metrics"]),
      across(api, 360, 420),
      box([16, follower], [344, 72], ["Chains", "RPC nodes, and Wormhole's guardians"]),
      across(follower, 420, 360),
      box([16, delivery], [344, 72], ["Destinations", "Push services, e-mail, chats and webhooks"]),
      across(delivery, 420, 360),

      box([420, 390], [230, 54], ["Prometheus", "Scrapes /metrics of each process"]),
      line([535, 390], [535, 348], "arrow"),
    ],
  );
}
