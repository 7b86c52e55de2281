import {
  Frame,
  linearRegression,
  logisticRegression,
  pipeline,
  stringIndexer,
  train,
  vectorAssembler,
  withBaseline,
} from '@autopipe/sdk';
import { afterEach } from 'vitest';
import { serve } from './index.js';

export const rideAt = (at) => ({ city: at % 3 === 0 ? 'DE' : 'FR', km: (at * 7) % 41 });
export const rides = (count, change = {}) => Array.from({ length: count }, (_, at) => ({ ...rideAt(at), ...change }));

async function fit(learner, target) {
  const frame = Frame.fromRows(
    rides(1230).map((row, at) => ({ ...row, target: target(row, at) })),
    { km: 'double' },
  );
  const indexer = stringIndexer({ inputCol: 'city', outputCol: 'cityIndex', handleInvalid: 'keep' });
  const model = await pipeline([
    indexer,
    vectorAssembler({ inputCols: ['cityIndex', 'km'], outputCol: 'features' }),
    learner,
  ]).fit(frame);
  return { bare: model, model: withBaseline(model, frame) };
}

/** Exactly `fee + 2 × km`, and 1 more in DE. */
export const fares = (fee) =>
  fit(linearRegression({ labelCol: 'target' }), ({ city, km }) => fee + 2 * km + Number(city === 'DE'));

/** Class 1 is likelier the longer the ride. */
export const lateness = () =>
  fit(logisticRegression({ labelCol: 'target' }), ({ km }, at) => Number(km + (at % 10) > 25));

/** About `2 × km`, give or take 5, with ranges. */
export async function ranged() {
  const rows = rides(400).map((row, at) => ({ ...row, fare: 2 * row.km + ((at * 37) % 101) / 10 }));
  return (await train(Frame.fromRows(rows), { target: 'fare', model: 'linear', folds: 2, threads: 1 })).model;
}

const running = [];
afterEach(() => Promise.all(running.splice(0).map((server) => server.close())));

export async function start(model, options = {}) {
  const log = [];
  const server = await serve(model, { port: 0, log: { write: (line) => log.push(line) }, ...options });
  running.push(server);
  async function ask(route, init = {}) {
    const response = await fetch(server.url + route, init);
    const text = await response.text();
    const isJson = response.headers.get('content-type').includes('json') && text.trim() !== '';
    return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : text };
  }
  function post(route, body, headers = {}) {
    const raw = typeof body === 'string' || body instanceof Uint8Array;
    return ask(route, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: raw ? body : JSON.stringify(body),
    });
  }
  return { ...server, log, get: (route, headers = {}) => ask(route, { headers }), post };
}
