import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** The server's own keepalive would end a silent connection at some time. Its client is never told. */
const SERVER_NOTICES_MS = 30_000;
/** PostgreSQL's message for the simple statement `commit`, and the end of one for `…; commit`. */
const COMMIT = Buffer.from('commit\0');

/** A way to a PostgreSQL server on loopback. Each fault tells whether it met a connection. */
export class TcpProxy {
  #links = new Set();
  #server = createServer({ allowHalfOpen: true, noDelay: true }, (near) => this.#link(near));
  #partitions = 0;
  /** Set while the next commit is to lose its answer. */
  #onCommit;

  /** Gives the URL that leads through the proxy. */
  async open(url) {
    const address = new URL(url);
    this.port = Number(address.port);
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    address.port = this.#server.address().port;
    return address.href;
  }

  cut() {
    const open = this.#open();
    for (const link of open) link.destroy();
    return open.length > 0;
  }

  /** Open connections carry nothing from now on, not even their end. */
  silence() {
    const open = this.#open();
    for (const link of open) link.silence();
    return open.length > 0;
  }

  /** Until `over` resolves, new connections are silent too. */
  async partition(over) {
    this.#partitions++;
    const hasLanded = this.silence();
    await over;
    this.#partitions--;
    return hasLanded;
  }

  /** The next commit reaches the server, and its connection is cut in place of the answer. */
  async loseCommit(over) {
    if (this.#onCommit) return false;
    const lost = new Promise((resolve) => (this.#onCommit = resolve));
    return Promise.race([lost, over.then(() => false)]).finally(() => (this.#onCommit = undefined));
  }

  close() {
    this.#server.close();
    for (const link of this.#links) link.destroy();
  }

  #open() {
    return [...this.#links].filter((link) => !link.isSilent);
  }

  #link(near) {
    const far = connect({ port: this.port, host: '127.0.0.1', noDelay: true });
    let losesAnswer = false;
    const link = {
      isSilent: false,
      silence() {
        link.isSilent = true;
        setTimeout(() => far.destroy(), SERVER_NOTICES_MS).unref();
      },
      destroy() {
        near.destroy();
        far.destroy();
      },
    };
    this.#links.add(link);
    if (this.#partitions > 0) link.silence();
    near.on('data', (bytes) => {
      if (link.isSilent) return;
      if (this.#onCommit && bytes.includes(COMMIT)) {
        losesAnswer = true;
        this.#onCommit(true);
      }
      far.write(bytes);
    });
    far.on('data', (bytes) => {
      if (losesAnswer) link.destroy();
      else if (!link.isSilent) near.write(bytes);
    });
    // A client that waits for the server to hang up too must wait for ever on a silent connection.
    near.on('error', () => {}).on('end', () => link.isSilent || link.destroy());
    near.on('close', () => this.#links.delete(link) && (link.isSilent || far.destroy()));
    far.on('error', () => {}).on('close', () => link.isSilent || near.end());
  }
}
