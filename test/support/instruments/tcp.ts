import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import type { Emulator } from "./emulator.js";
import { messageLength } from "./scpi.js";

export interface SocketServer {
  /** The VISA resource string. */
  resource: string;
  /** Sees the size of the unfinished message whenever more of it arrives. */
  onData: (pendingBytes: number, socket: Socket) => void;
  /** Sends an answer. */
  reply: (answer: string, socket: Socket) => unknown;
  dropConnections(): void;
  close(): Promise<void>;
}

/** Puts an emulator behind a loopback socket. A message left unfinished is lost with its connection. */
export async function serveOnSocket(emulator: Emulator): Promise<SocketServer> {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    let chunks: Buffer[] = [];
    let size = 0;
    let needed = 1;
    socket.on("error", () => {}).on("close", () => sockets.delete(socket));
    socket.on("data", (chunk) => {
      chunks.push(chunk);
      size += chunk.length;
      handle.onData(size, socket);
      if (size < needed || socket.destroyed) return;
      let pending = Buffer.concat(chunks);
      for (needed = messageLength(pending); needed <= pending.length; needed = messageLength(pending)) {
        const answer = emulator.execute(pending.subarray(0, needed));
        if (answer !== undefined) handle.reply(answer, socket);
        pending = pending.subarray(needed);
      }
      chunks = [pending];
      size = pending.length;
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const handle: SocketServer = {
    resource: `TCPIP::127.0.0.1::${(server.address() as AddressInfo).port}::SOCKET`,
    onData: () => {},
    reply: (answer, socket) => socket.write(answer),
    dropConnections() {
      for (const socket of sockets) socket.destroy();
    },
    async close() {
      handle.dropConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
  return handle;
}
