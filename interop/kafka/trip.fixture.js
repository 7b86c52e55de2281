// Loaded before a scorer, to signal it at the worst moment: TRIP is "MOMENT COUNT SIGNAL".
//   written     the broker has acknowledged output whose offsets are not yet committed
//   committing  a transaction holds output and offsets, and is about to be committed
//   committed   the broker has answered that it commits
// TRIP may list several of these, with commas between.
import { tracingChannel } from 'node:diagnostics_channel';

const sends = tracingChannel('plt:kafka:producer:sends');
const transactions = tracingChannel('plt:kafka:producer:transactions');
const moments = {
  written: (trip) => sends.asyncStart.subscribe(({ error }) => error || trip()),
  committing: (trip) => transactions.start.subscribe(({ operation }) => operation === 'commit' && trip()),
  committed: (trip) =>
    transactions.asyncStart.subscribe(({ operation, error }) => operation === 'commit' && !error && trip()),
};

for (const entry of process.env.TRIP.split(',')) {
  const [moment, count, signal] = entry.split(' ');
  let seen = 0;
  moments[moment](() => {
    if (++seen !== Number(count)) return;
    console.error('tripped');
    process.kill(process.pid, signal);
  });
}
