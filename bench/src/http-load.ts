// A closed loop of requests on bare sockets. The usual tools take as much CPU as the server, with which they share the
// machine, and round latency to milliseconds.
import { connect } from 'node:net';

export interface Load {
  readonly connections: number;
  /** How many requests a connection sends before it waits for their answers. */
  readonly depth?: number;
  /** It ends with whichever comes first. */
  readonly seconds: number;
  readonly requests?: number;
}

export interface LoadResult {
  readonly requests: number;
  readonly perSecond: number;
  readonly p50: number;
  readonly p99: number;
}

/** Posts the bodies in turn to `/invocations`. Any answer but a 200 with predictions fails the run. Latency is in ms. */
export async function load(
  port: number,
  bodies: readonly string[],
  { connections, depth = 1, seconds, requests = Infinity }: Load,
): Promise<LoadResult> {
  const head = `POST /invocations HTTP/1.1\r\nHost: 127.0.0.1:${port}\r\nContent-Type: application/json\r\nContent-Length:`;
  const messages = bodies.map((body) => `${head} ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  const latencies: number[] = [];
  const start = performance.now();
  let sent = 0;

  function client(resolve: () => void, reject: (error: Error) => void): void {
    const socket = connect({ port, host: '127.0.0.1', noDelay: true }).setEncoding('latin1');
    let text = '';
    let awaited = 0;
    let sentAt = 0;
    function send(): void {
      sentAt = performance.now();
      if (sent >= requests || sentAt - start > 1000 * seconds) return void socket.end(resolve);
      let batch = '';
      for (; awaited < depth && sent < requests; awaited++) batch += messages[sent++ % messages.length];
      socket.write(batch);
    }
    socket.on('connect', send).on('error', reject);
    socket.on('close', () => reject(new Error('The server closed a connection.')));
    socket.on('data', (part: string) => {
      text += part;
      for (let end = text.indexOf('\r\n\r\n'); end >= 0; end = text.indexOf('\r\n\r\n')) {
        const whole = end + 4 + Number(/content-length: (\d+)/i.exec(text)?.[1]);
        if (text.length < whole) return;
        if (!text.startsWith('HTTP/1.1 200') || !text.startsWith('{"predictions"', end + 4))
          return void socket.destroy(new Error(text.slice(0, 1000)));
        text = text.slice(whole);
        latencies.push(performance.now() - sentAt);
        if (--awaited === 0) send();
      }
    });
  }

  await Promise.all(Array.from({ length: connections }, () => new Promise<void>(client)));
  const perSecond = (1000 * latencies.length) / (performance.now() - start);
  const sorted = Float64Array.from(latencies).sort();
  const at = (share: number): number => sorted[Math.floor(share * sorted.length)];
  return { requests: sorted.length, perSecond, p50: at(0.5), p99: at(0.99) };
}
