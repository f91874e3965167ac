import { EventEmitter } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import { createPostgresBackend, FlowProducer, type PgPool, Queue, Worker } from "bullmq";
import { takingTurns } from "../waiting.js";
import type { Backend } from "./backend.js";
import { openEmptyDatabase, query } from "./empty-database.js";

/** PGlite has no autovacuum, and a run lasts for weeks. */
const QUERIES_BETWEEN_VACUUMS = 2000;
const VACUUM = "VACUUM job, job_dependency, event, meta";

interface EmbeddedQueue {
  backend: Backend;
  close(): Promise<void>;
}

/** BullMQ's PostgreSQL back end on a database inside this process. */
export async function openEmbeddedQueue(): Promise<EmbeddedQueue> {
  const database = await openEmptyDatabase();
  const clients = new Set<EventEmitter>();
  const inTurn = takingTurns();
  let count = 0;

  const queryInTurn: PgPool["query"] = <Row>(text: string, params?: readonly unknown[]) =>
    inTurn(async () => {
      // PGlite computes on this thread. A turn of the event loop between queries keeps the instruments' timers on time.
      await nextTurn();
      if (++count % QUERIES_BETWEEN_VACUUMS === 0) {
        // Nothing reads BullMQ's event stream.
        for (const statement of ["TRUNCATE event", VACUUM, "CHECKPOINT"]) await database.exec(statement);
      }
      return query<Row>(database, text, params);
    });
  database.onNotification((channel, payload) => {
    for (const client of clients) client.emit("notification", { channel, payload });
  });
  const connection: PgPool = Object.assign(new EventEmitter().setMaxListeners(0), {
    query: queryInTurn,
    end: async () => {},
    connect: async () => {
      const client = Object.assign(new EventEmitter(), { query: queryInTurn, release: () => clients.delete(client) });
      clients.add(client);
      return client;
    },
  });

  // The classes' types name their back end; the runner uses only what the two have in common.
  return {
    backend: {
      flowProducer: () => new FlowProducer({ connection }, createPostgresBackend) as unknown as FlowProducer,
      queue: (name) => new Queue(name, { connection }, createPostgresBackend) as unknown as Queue,
      worker: (name, processor, options) =>
        new Worker(name, processor, { ...options, connection }, createPostgresBackend) as unknown as Worker,
    },
    close: () => inTurn(() => database.close()),
  };
}
