// The least that a server can do with a send and not lose it: one insert, with the relayer's framework and driver.
import Fastify from "fastify";
import pg from "pg";
import { LOOPBACK } from "../../devnet/ports.ts";
import { cpuUs, offer } from "../delivery/child.ts";

/** As many as the relayer has. */
const CONNECTIONS = 20;

const calls = {
  async listen(database: string): Promise<string> {
    const pool = new pg.Pool({ connectionString: database, max: CONNECTIONS });
    await pool.query("create table bare_sends (id bigint generated always as identity primary key, content jsonb)");
    const server = Fastify().post("/", async ({ body }, reply) => {
      const { rows } = await pool.query("insert into bare_sends (content) values ($1) returning id", [body]);
      return reply.status(202).send({ id: rows[0].id, status: "accepted" });
    });
    return server.listen({ host: LOOPBACK, port: 0 });
  },

  cpuUs,
};

export type BareRouteCalls = typeof calls;
offer(calls);
