// Loaded before a scorer, to signal it at the worst moment: TRIP is "MOMENT COUNT SIGNAL".
//   written     the broker has acknowledged output whose offsets are not yet committed
//   committing  a transaction holds output and offsets, and is about to be committed
import { tracingChannel } from 'node:diagnostics_channel';

const [moment, count, signal] = process.env.TRIP.split(' ');
let seen = 0;

function trip() {
  if (++seen !== Number(count)) return;
  console.error('tripped');
  process.kill(process.pid, signal);
}

if (moment === 'written')
  tracingChannel('plt:kafka:producer:sends').asyncStart.subscribe(({ error }) => error || trip());
else
  tracingChannel('plt:kafka:producer:transactions').start.subscribe(
    ({ operation }) => operation === 'commit' && trip(),
  );
