// Writes the example tables. They are synthetic: every value comes from the seeded formulas below.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

const MULTIPLIER = 48_271;
const MODULUS = 2_147_483_647;

let state = 20_240_101;

/** The Park-Miller generator. */
function uniform(): number {
  state = (state * MULTIPLIER) % MODULUS;
  return state / MODULUS;
}

const normal = (): number => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
const pick = <T>(choices: readonly T[]): T => choices[Math.floor(uniform() * choices.length)];
const sometimesBlank = <T>(value: T, share: number): T | '' => (uniform() < share ? '' : value);
const dayOf2024 = (day: number): Date => new Date(Date.UTC(2024, 0, 1 + day));

type Line = Record<string, string | number>;

function loan(index: number): Line {
  const age = 21 + Math.floor(48 * uniform());
  const employment = pick(['salaried', 'salaried', 'salaried', 'self-employed', 'contract', 'retired']);
  const income = 100 * Math.round(Math.exp(6.1 + 0.005 * age + 0.4 * normal()));
  const creditScore = Math.round(Math.min(850, 660 + 70 * normal()));
  const amount = 500 * Math.round(Math.exp(3.5 + 0.6 * normal()));
  const ownsHome = uniform() < age / 100;
  const merit =
    (creditScore - 660) / 45 -
    2.2 * Math.log((3 * amount) / income) +
    (employment === 'salaried' ? 0.8 : 0) +
    (ownsHome ? 0.7 : 0);
  return {
    CustomerID: 10_001 + index,
    AppliedOn: dayOf2024(Math.floor(366 * uniform()))
      .toISOString()
      .slice(0, 10),
    Age: age,
    Income: sometimesBlank(income, 0.06),
    Employment: sometimesBlank(employment, 0.03),
    Region: pick(['north', 'south', 'east', 'west']),
    CreditScore: sometimesBlank(creditScore, 0.04),
    LoanAmount: amount,
    TermMonths: pick([12, 24, 36, 48, 60]),
    OwnsHome: ownsHome ? 'yes' : 'no',
    Approved: uniform() < 1 / (1 + Math.exp(1.5 * (3.75 - merit))) ? 'yes' : 'no',
  };
}

function ride(): Line {
  const [city, rate] = pick([
    ['FR', 1.1],
    ['DE', 1.25],
    ['ES', 0.9],
    ['IT', 1],
  ] as const);
  const distanceKm = Math.exp(1.7 + 0.6 * normal());
  const hour = Math.floor(24 * uniform());
  const isPeak = (hour >= 7 && hour < 10) || (hour >= 16 && hour < 20);
  const price = 2.5 + rate * distanceKm + (isPeak ? 1.5 : 0) + 0.4 * normal();
  return { city, distanceKm: distanceKm.toFixed(1), hour, price: price.toFixed(2) };
}

function flight(): Line {
  const day = Math.floor(366 * uniform());
  const minute = 5 * (72 + Math.floor(204 * uniform()));
  const departure = new Date(dayOf2024(day).getTime() + 60_000 * minute);
  const [carrier, lateness] = pick([
    ['AX', 0],
    ['BY', 6],
    ['CZ', 12],
  ] as const);
  const delay =
    lateness + (minute - 360) / 45 + (departure.getUTCDay() === 5 ? 10 : 0) + (departure.getUTCMonth() === 11 ? 15 : 0);
  return {
    departure: `${departure.toISOString().slice(0, 19)}Z`,
    carrier,
    origin: pick(['NORTH', 'HARBOUR', 'CENTRAL']),
    distanceKm: 300 + Math.floor(2500 * uniform()),
    delayMinutes: Math.round(delay + 5 * normal()),
  };
}

const inEuros = (amount: number): string => `${amount.toFixed(2).replace('.', ',')} €`;

/** A gym's member, as a spreadsheet would export one. Only those who left were charged an exit fee. */
function member(index: number): Line {
  const [plan, listPrice] = pick([
    ['basic', 20],
    ['basic', 20],
    ['plus', 35],
    ['family', 55],
  ] as const);
  const fee = listPrice + 10 * uniform();
  const months = 1 + Math.floor(48 * uniform());
  const visits = Math.round(Math.exp(1.6 + 0.7 * normal()));
  const distanceKm = Math.exp(1 + 0.6 * normal());
  const age = 18 + Math.floor(55 * uniform());
  const risk = 1.4 - 0.4 * visits - 0.05 * months + 0.35 * distanceKm + (plan === 'family' ? -1.2 : 0);
  const left = uniform() < 1 / (1 + Math.exp(-risk));
  return {
    member_id: `M-${4001 + index}`,
    plan: uniform() < 0.05 ? plan.toUpperCase() : plan,
    fee: inEuros(fee),
    months,
    visits,
    distance: uniform() < 0.06 ? 'n/a' : `${distanceKm.toFixed(1).replace('.', ',')} km`,
    age: uniform() < 0.04 ? 999 : age,
    exit_fee: inEuros(left ? fee : 0),
    left: left ? 'yes' : 'no',
  };
}

function write(name: string, rows: number, line: (index: number) => Line, { separator = ',', title = '' } = {}): void {
  const lines = Array.from({ length: rows }, (_, index) => line(index));
  const text = [Object.keys(lines[0]), ...lines.map((cells) => Object.values(cells))].map(
    (cells) => `${cells.join(separator)}\n`,
  );
  writeFileSync(join(process.argv[2] ?? 'examples/data', name), title + text.join(''));
}

write('loans.csv', 2000, loan);
write('new-customers.csv', 5, (index) => {
  const { Approved: _approved, ...customer } = loan(2000 + index);
  return customer;
});
write('rides.csv', 2000, ride);
write('flights.csv', 1000, flight);
write('members.csv', 1200, member, { separator: ';', title: 'Members, spring export\n\n' });
// A later export, in which the turnstiles count each visit twice.
write(
  'members-autumn.csv',
  300,
  (index) => {
    const { exit_fee: _exitFee, left: _left, ...current } = member(1200 + index);
    return { ...current, visits: 2 * Number(current.visits) };
  },
  { separator: ';' },
);
