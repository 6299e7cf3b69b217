// One SMTP connection, for src/mail/smtp/client/nodemailer.rs. It is bundled with Nodemailer, and loaded at its first use.

import { Buffer } from "node:buffer";
import net from "node:net";
import tls from "node:tls";

import SMTPConnection from "nodemailer/lib/smtp-connection";

interface Server {
  host: string;
  port: number;
  name: string;
  secure: boolean;
  requireTLS: boolean;
  ignoreTLS: boolean;
  connectMs: number;
  answerMs: number;
}

type Done = (error?: Error | null) => void;

/** Each call rejects with an error whose `response` is the server's reply, if there was one. */
export class SmtpSession {
  #socket: net.Socket | undefined;
  #connection: SMTPConnection | undefined;
  #offers: string[] = [];
  /** The server's replies since the last call began. */
  #replies: string[] = [];
  /** Ends the call that is under way. */
  #fail: Done = () => undefined;

  async open(json: string): Promise<void> {
    const { connectMs, answerMs, ...server } = JSON.parse(json) as Server;
    // Nodemailer's own lookup asks DNS before the hosts file, and lists the machine's network interfaces.
    const { host, port, secure } = server;
    const servername = net.isIP(host) ? {} : { servername: host };
    const socket = (this.#socket = secure
      ? tls.connect({ host, port, ...servername })
      : net.connect(port, host));
    socket.on("error", (error: Error) => this.#fail(error));
    await this.#call(connectMs, (done) => socket.once(secure ? "secureConnect" : "connect", () => done()));

    const ignore = () => undefined;
    const connection = (this.#connection = new SMTPConnection({
      ...server,
      connection: socket,
      secured: secure,
      connectionTimeout: answerMs / 2,
      greetingTimeout: answerMs / 2,
      socketTimeout: answerMs,
      socketCloseTimeout: 0,
      transactionLog: true,
      logger: {
        ...{ trace: ignore, info: ignore, error: ignore, fatal: ignore },
        debug: (entry: { tnx?: string }, line: string) => {
          if (entry.tnx === "server") this.#replies.push(line);
        },
        // Nodemailer drops such replies, but a connection that has been tampered with should get no login and no mail.
        warn: (entry: { discarded?: number }) => {
          if (!entry.discarded) return;
          this.#fail(new Error("more came in the clear after the answer to STARTTLS"));
          socket.destroy();
        },
      },
    }));
    connection.on("error", (error: Error) => this.#fail(error));
    // After whichever error ended it, which says more.
    connection.on("end", () =>
      queueMicrotask(() => this.#fail(new Error("the server closed the connection"))),
    );
    await this.#call(answerMs, (done) => connection.connect(done));
    this.#offers = (this.#replies.at(-1) ?? "").toUpperCase().split(/[\s=-]+/);
  }

  offers(keyword: string): boolean {
    return this.#offers.includes(keyword);
  }

  isEncrypted(): boolean {
    return this.#connection?.secure ?? false;
  }

  logIn(method: string, user: string, pass: string): Promise<void> {
    return this.#command((connection, done) => connection.login({ method, user, pass }, done));
  }

  send(from: string, to: string, mail: Uint8Array, use8BitMime: boolean): Promise<void> {
    return this.#command((connection, done) =>
      connection.send({ from, to, use8BitMime }, Buffer.from(mail), done),
    );
  }

  /** How far the last `send` got: `MAIL FROM`, `RCPT TO` and `DATA` count one each. */
  acceptedCommands(): number {
    const refused = this.#replies.findIndex((reply) => !/^[23]/.test(reply));
    return refused < 0 ? this.#replies.length : refused;
  }

  reset(): Promise<void> {
    return this.#command((connection, done) => connection.reset(done));
  }

  isAlive(): boolean {
    return this.#connection?.destroyed === false;
  }

  quit(): Promise<void> {
    return this.#command((connection, done) => connection.once("end", done).quit());
  }

  close(): void {
    this.#fail(new Error("the connection was given up"));
    this.#connection?.close();
    this.#socket?.destroy();
  }

  /** Nodemailer's timer starts again at each byte, so ours bounds the whole command. */
  #command(start: (connection: SMTPConnection, done: Done) => void): Promise<void> {
    const connection = this.#connection;
    if (!connection || connection.destroyed)
      return Promise.reject(new Error("the server closed the connection"));
    return this.#call(2 * Number(connection.options.socketTimeout), (done) => start(connection, done));
  }

  #call(deadlineMs: number, start: (done: Done) => void): Promise<void> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => done(new Error("no answer in time")), deadlineMs);
      const done: Done = (error) => {
        clearTimeout(timer);
        if (error) reject(explained(error));
        else resolve();
      };
      this.#replies = [];
      this.#fail = done;
      start(done);
    });
  }
}

/** With Node's code, by which `doctor` knows a bad certificate, and with a `response` only if it is SMTP. */
function explained(error: Error & { code?: string; originalCode?: string; response?: string }): Error {
  const code = error.originalCode ?? error.code;
  const response = /^\d{3}\b/.test(error.response ?? "")
    ? error.response?.replace(/^(\d{3})-/, "$1 ")
    : undefined;
  return Object.assign(new Error(code ? `${error.message} (${code})` : error.message), {
    response: response?.replace(/\n\d{3}[ -](\d\.\d+\.\d+ )?/g, " "),
  });
}
