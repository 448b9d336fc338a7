// The HTTP/2 client of Web Push against nginx, and against Node's server for the faults that nginx cannot be told to have.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer as createHttpServer } from "node:http";
import { constants, createSecureServer } from "node:http2";
import { connect, createServer as createTcpServer } from "node:net";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { after, describe, type TestContext, test } from "node:test";
import { probePort } from "../../../../devnet/ports.ts";
import { startProgram } from "../../../../devnet/program.ts";
import { HttpClient, type HttpOptions } from "../../../../relayer/transports/http.ts";
import { without } from "../../../support/prerequisite.ts";
import { scratchFolder } from "../../../support/process.ts";
import { eventually } from "../../../support/wait.ts";
import { selfSignedCertificate } from "./certificate.ts";

const tls = selfSignedCertificate("push.test");
const times = <Item>(length: number, make: (index: number) => Item) =>
  Array.from({ length }, (_, index) => make(index));

/** Every name resolves to loopback, so no test can leave this machine. */
function clientOf(t: TestContext, port: number, options: Partial<HttpOptions> = {}) {
  const lookup = (_name, _options, callback) => callback(null, "127.0.0.1", 4);
  const client = new HttpClient({
    reach: "public-or-loopback",
    timeoutMs: 60_000,
    lookup,
    ca: tls.cert,
    bulk: true,
    ...options,
  });
  t.after(() => client.close());
  const post = (path = "/", body = "x") =>
    client.request(new URL(`https://push.test:${port}${path}`), { method: "POST", headers: { ttl: "60" }, body });
  const statuses = async (count: number, bodyOf = String) =>
    (await Promise.all(times(count, (index) => post("/", bodyOf(index))))).map(({ status }) => status);
  return { client, post, statuses };
}

async function listening(t: TestContext, server): Promise<number> {
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => void server.close());
  return server.address().port;
}

describe("against nginx", { skip: without("nginx") }, async () => {
  const folder = scratchFolder();
  const seen: { body: string; url: string; protocol: string; connection: string }[] = [];
  let beforeAnswer = async (): Promise<unknown> => undefined;
  const backend = createHttpServer(async (request, response) => {
    const { "x-protocol": protocol, "x-connection": connection } = request.headers;
    seen.push({ body: String(await buffer(request)), url: request.url, protocol, connection });
    await beforeAnswer();
    response.writeHead(201).end();
  });
  await once(backend.listen(0, "127.0.0.1"), "listening");
  after(() => void backend.close());

  const ports = {
    plain: await probePort(0),
    narrow: await probePort(0),
    rotating: await probePort(0),
    old: await probePort(0),
  };
  const server = (port: number, protocol: string, settings = "") => `server {
    listen 127.0.0.1:${port} ssl ${protocol}; ${settings}
    location / { proxy_pass http://127.0.0.1:${backend.address().port}; }
    location /gone { return 410 "unsubscribed"; }
    location /hang-up { return 444; }
  }`;
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${folder};`);
  for (const part of ["key", "cert"]) writeFileSync(join(folder, part), tls[part]);
  writeFileSync(
    join(folder, "nginx.conf"),
    `daemon off; pid ${folder}/pid; error_log stderr notice;
    events { worker_connections 1024; }
    http {
      ${temporary.join(" ")} access_log off;
      ssl_certificate ${folder}/cert; ssl_certificate_key ${folder}/key; ssl_protocols TLSv1.2 TLSv1.3;
      proxy_set_header x-protocol $server_protocol; proxy_set_header x-connection $connection;
      ${server(ports.plain, "http2")}
      ${server(ports.narrow, "http2", "http2_max_concurrent_streams 5;")}
      ${server(ports.rotating, "http2", "keepalive_requests 7;")}
      ${server(ports.old, "")}
    }`,
  );
  const nginx = await startProgram("nginx", ["-e", "stderr", "-p", folder, "-c", join(folder, "nginx.conf")], {
    ready: /start worker process \d/,
  });
  after(nginx.stop);

  const distinct = (field: string) => [...new Set(seen.map((request) => request[field]))];
  const fresh = (t: TestContext, port: number, options = {}) => {
    seen.length = 0;
    beforeAnswer = async () => undefined;
    return clientOf(t, port, options);
  };
  /** Holds every answer until so many requests are open at once. */
  const answerAt = (count: number) => {
    const all = Promise.withResolvers<void>();
    beforeAnswer = () => {
      if (seen.length >= count) all.resolve();
      return all.promise;
    };
  };

  test("one connection carries more than a flow-control window, with bodies and the query untouched", async (t) => {
    const { post, statuses } = fresh(t, ports.plain);
    const bodyOf = (index: number) => String(index).padEnd(2903, "-");
    assert.deepEqual(await statuses(90, bodyOf), Array(90).fill(201));
    assert.deepEqual(distinct("body").sort(), times(90, bodyOf).sort());
    await post("/w/?token=a%2bb%3D");
    assert.deepEqual(
      [seen.at(-1).url, distinct("protocol"), distinct("connection").length],
      ["/w/?token=a%2bb%3D", ["HTTP/2.0"], 1],
    );
  });

  test("a limit of five streams is kept, and does not limit what is in flight", async (t) => {
    const { statuses } = fresh(t, ports.narrow);
    answerAt(120);
    assert.deepEqual(await statuses(120), Array(120).fill(201));
    assert.equal(distinct("connection").length, 24);
  });

  test("a GOAWAY after every seven requests loses none, and repeats none", async (t) => {
    const { statuses } = fresh(t, ports.rotating);
    assert.deepEqual(await statuses(200), Array(200).fill(201));
    assert.deepEqual(seen.map(({ body }) => body).sort(), times(200, String).sort());
    assert.ok(distinct("connection").length >= 200 / 7);
  });

  test("a reload lets the requests in flight finish, and later ones reach the new worker", async (t) => {
    const { post, statuses } = fresh(t, ports.plain);
    const released = Promise.withResolvers<void>();
    beforeAnswer = () => (seen.length <= 10 ? released.promise : undefined);
    const held = statuses(10);
    await eventually(() => seen.length === 10);
    process.kill(Number(readFileSync(join(folder, "pid"), "utf8")), "SIGHUP");
    await eventually(async () => {
      assert.equal((await post()).status, 201);
      return distinct("connection").length > 1;
    });
    released.resolve();
    assert.deepEqual(await held, Array(10).fill(201));
  });

  test("a service with only HTTP/1.1 gets every request once", async (t) => {
    const { statuses } = fresh(t, ports.old);
    for (const _round of [1, 2]) assert.deepEqual(await statuses(20), Array(20).fill(201));
    assert.deepEqual([seen.length, distinct("protocol")], [40, ["HTTP/1.1"]]);
  });

  test("an answer that comes before the body was read stands, and a reset stream is an error", async (t) => {
    const { post } = fresh(t, ports.plain);
    const { status, text } = await post("/gone", "x".repeat(200_000));
    assert.deepEqual([status, text], [410, "unsubscribed"]);
    await assert.rejects(post("/hang-up"), /closed/);
    assert.equal((await post()).status, 201);
  });

  test("the address guard holds for either protocol", async (t) => {
    for (const port of [ports.plain, ports.old]) {
      await assert.rejects(fresh(t, port, { reach: "public" }).post(), { code: "ENOTPUBLIC" });
      assert.deepEqual(seen, []);
    }
  });
});

async function startFaulty(t: TestContext, onStream, settings = {}) {
  const seen = { sessions: [], streams: 0 };
  const server = createSecureServer({ ...tls, settings });
  server.on("session", (session) => seen.sessions.push(session.on("error", () => {})));
  server.on("stream", (stream) => onStream(stream.on("error", () => {}).resume(), ++seen.streams));
  return { seen, server, port: await listening(t, server) };
}

const accept = (stream) => stream.respond({ ":status": 201 }, { endStream: true });
const refuse = (stream) => stream.close(constants.NGHTTP2_REFUSED_STREAM);

test("a refused stream is sent again, up to three times in all", async (t) => {
  const { seen, port } = await startFaulty(t, (stream, number) => (number === 3 ? accept(stream) : refuse(stream)));
  const { post } = clientOf(t, port);
  assert.equal((await post()).status, 201);
  await assert.rejects(post(), /refused the request 3 times/);
  assert.equal(seen.streams, 6);
});

test("a request that the service may have acted on is not sent again", async (t) => {
  const faults = [
    (stream) => stream.close(constants.NGHTTP2_INTERNAL_ERROR),
    (stream) => stream.close(constants.NGHTTP2_NO_ERROR),
    (stream) => stream.session.goaway(constants.NGHTTP2_ENHANCE_YOUR_CALM, stream.id),
    (stream) => stream.session.destroy(),
  ];
  for (const fault of faults) {
    const { seen, port } = await startFaulty(t, (stream, number) => (number === 1 ? fault(stream) : accept(stream)));
    const { post } = clientOf(t, port);
    await assert.rejects(post(), Error);
    assert.deepEqual([(await post()).status, seen.streams], [201, 2]);
  }
});

test("what lies past the last stream of a GOAWAY with an error is sent again", async (t) => {
  const { seen, port } = await startFaulty(t, (stream, number) => {
    if (number === 1 || number > 6) accept(stream);
    if (number === 6) stream.session.goaway(constants.NGHTTP2_ENHANCE_YOUR_CALM, 1);
  });
  const { post, statuses } = clientOf(t, port);
  await post();
  assert.deepEqual([await statuses(5), seen.sessions.length], [Array(5).fill(201), 2]);
});

test("a GOAWAY that only warns, while requests keep coming, loses none", async (t) => {
  const { seen, port } = await startFaulty(t, (stream, number) => {
    accept(stream);
    if (number % 23 === 0) stream.session.goaway(0, 2 ** 31 - 1);
  });
  const { post } = clientOf(t, port);
  const sendTen = async () => {
    for (let sent = 0; sent < 10; sent++) assert.equal((await post("/", "x".repeat(2900))).status, 201);
  };
  await Promise.all(times(30, sendTen));
  assert.equal(seen.streams, 300);
});

test("a service that turns every connection away is not called again and again", async (t) => {
  const { seen, server, port } = await startFaulty(t, () => {});
  server.on("session", (session) => session.close());
  const { post } = clientOf(t, port);
  await Promise.all(times(50, () => assert.rejects(post(), Error)));
  assert.ok(seen.sessions.length <= 4, `${seen.sessions.length} connections`);
});

test("a service that allows one connection gets everything over that one", async (t) => {
  const { server, port } = await startFaulty(t, accept, { maxConcurrentStreams: 2 });
  server.maxConnections = 1;
  assert.deepEqual(await clientOf(t, port).statuses(100), Array(100).fill(201));
});

test("requests wait while a service allows no stream, and go when it does", async (t) => {
  const { seen, port } = await startFaulty(t, accept, { maxConcurrentStreams: 1 });
  const { post, statuses } = clientOf(t, port);
  await post();
  const [session] = seen.sessions;
  await new Promise((done) => session.settings({ maxConcurrentStreams: 0 }, done));
  const waiting = statuses(1);
  session.settings({ maxConcurrentStreams: 1 });
  assert.deepEqual([await waiting, seen.sessions.length], [[201], 1]);
});

test("a connection that has gone silent is left, and a handshake that never ends runs out of time", async (t) => {
  const { port: behind } = await startFaulty(t, accept);
  const sockets = [];
  t.after(() => sockets.map((socket) => socket.destroy()));
  let passing = true;
  const door = createTcpServer((socket) => {
    sockets.push(socket.on("error", () => {}));
    if (!passing) return;
    const onward = connect(behind, "127.0.0.1").on("error", () => {});
    socket.on("close", () => onward.destroy());
    socket.pipe(onward).pipe(socket);
  });
  const { post } = clientOf(t, await listening(t, door), { timeoutMs: 500 });
  await eventually(post);

  passing = false;
  for (const socket of sockets) socket.unpipe().resume();
  const before = sockets.length;
  await assert.rejects(post(), { code: "ETIMEDOUT" });
  await assert.rejects(post(), { code: "ETIMEDOUT" });
  assert.equal(sockets.length, before + 1, "the second request tried a new connection");
  sockets[before].resume();
  await eventually(() => sockets[before].destroyed);
  passing = true;
  assert.equal((await eventually(post)).status, 201);
});

test("closing ends the requests that are open, those that wait, and later ones", async (t) => {
  const { seen, server, port } = await startFaulty(t, () => {}, { maxConcurrentStreams: 2 });
  server.maxConnections = 1;
  const { client, post } = clientOf(t, port);
  const ended = times(10, () => assert.rejects(post(), /closed/));
  await eventually(() => seen.streams === 2);
  await client.close();
  await Promise.all([...ended, assert.rejects(post(), /closed/)]);
});
