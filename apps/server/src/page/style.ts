export const style = /* css */ `
:root {
  color-scheme: light dark;
  --page: #f5f6f8; --card: #fff; --ink: #171b24; --muted: #596274; --line: #e0e3ea; --edge: #8b93a3; --track: #edeff4;
  --accent: #2f5bd7; --on-accent: #fff; --down: #c4590c; --quiet: #b4bccb;
  --good: #116b3e; --good-back: #e0f4e8; --bad: #b3261e; --bad-back: #fdebe9;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0e1117; --card: #171b24; --ink: #e9ecf2; --muted: #9ba5b7; --line: #2a303d; --edge: #626c80; --track: #222835;
    --accent: #82a4ff; --on-accent: #0e1117; --down: #f2a15f; --quiet: #4c5669;
    --good: #71d79f; --good-back: #14301f; --bad: #ff9d94; --bad-back: #3b1b19;
  }
}
* { box-sizing: border-box; min-width: 0; }
[hidden], p:empty, ul:empty, .tiles:empty { display: none !important; }
body {
  max-width: 72rem; margin: 0 auto; padding: clamp(0.75rem, 3vw, 2rem); background: var(--page); color: var(--ink);
  font: 0.9375rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere;
}
h1, h2, h3, p, ul, dl, dd { margin: 0; padding: 0; }
h1 { font-size: 1.75rem; line-height: 1.2; letter-spacing: -0.02em; }
h2 { font-size: 1.0625rem; }
h3 { font-size: 0.9375rem; }
ul { list-style: none; }
a { color: var(--accent); }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
header { display: flex; justify-content: space-between; align-items: center; gap: 1rem; margin-bottom: 1.25rem; }
footer { display: flex; flex-wrap: wrap; gap: 0.5rem 1.25rem; margin-top: 1.25rem; }
.brand { color: var(--accent); font-size: 0.75rem; font-weight: 700; letter-spacing: 0.08em; text-transform: uppercase; }
.muted, dt { color: var(--muted); }
.badge { flex: none; padding: 0.1rem 0.65rem; border-radius: 1rem; font-size: 0.8125rem; font-weight: 600; }
.good { color: var(--good); background: var(--good-back); }
.bad, .problem { color: var(--bad); background: var(--bad-back); }
.problem { padding: 0.5rem 0.75rem; border-radius: 0.5rem; }

.grid, .card, .stack { display: grid; gap: 1rem; align-content: start; }
.stack { gap: 0.5rem; }
.card { padding: clamp(1rem, 2.5vw, 1.5rem); border: 1px solid var(--line); border-radius: 0.875rem; background: var(--card); }
#unlock { max-width: 26rem; }
@media (min-width: 52rem) {
  .grid { grid-template-columns: 1fr 1fr; }
  .wide { grid-column: 1 / -1; }
  .split { gap: 3rem; }
}

#fields { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(13rem, 47%), 1fr)); gap: 0.75rem; align-items: end; }
.caption { display: flex; flex-wrap: wrap; justify-content: space-between; align-items: baseline; gap: 0 0.5rem; margin-bottom: 0.2rem; }
.caption .muted { font-size: 0.75rem; }
.field .caption { flex-wrap: nowrap; justify-content: start; }
.field .muted { flex: 1; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
label { font-weight: 600; font-size: 0.875rem; }
input, select, button { height: 2.75rem; padding: 0 0.75rem; border: 1px solid var(--edge); border-radius: 0.5rem; background: var(--card); color: inherit; font: inherit; font-size: 1rem; }
input, select { width: 100%; }
[aria-invalid='true'] { border-color: var(--bad); box-shadow: 0 0 0 1px var(--bad); }
button { padding: 0 1.25rem; font-weight: 600; cursor: pointer; }
button[type='submit'] { border-color: var(--accent); background: var(--accent); color: var(--on-accent); }
.actions { display: flex; flex-wrap: wrap; gap: 0.5rem; }

#range:empty, #doubts:empty { display: none; }
#prediction { font-size: 2.5rem; font-weight: 700; line-height: 1.1; letter-spacing: -0.02em; }
.bars { display: grid; grid-template-columns: fit-content(45%) 1fr auto; gap: 0.4rem 0.75rem; }
.bars li { display: grid; grid-column: 1 / -1; grid-template-columns: subgrid; align-items: center; }
.track { position: relative; height: 0.75rem; border-radius: 0.25rem; background: var(--track); }
.bar { position: absolute; inset-block: 0; min-width: 1px; border-radius: 0.25rem; background: var(--accent); }
.bar.down { background: var(--down); }
.bar.quiet { background: var(--quiet); }
#contributions .track::after { content: ''; position: absolute; inset: -0.2rem auto -0.2rem 50%; border-left: 1px solid var(--edge); }
.figure { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }

.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(8rem, 1fr)); gap: 0.75rem; }
.tile { display: grid; padding: 0.75rem 1rem; border-radius: 0.625rem; background: var(--page); font-size: 0.8125rem; }
.tile strong { font-size: 1.5rem; line-height: 1.3; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0.4rem 1.25rem; align-content: start; }

#columns { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(14.5rem, 47%), 1fr)); gap: 0.75rem; }
.column { display: grid; gap: 0.35rem; align-content: start; padding: 0.75rem; border: 1px solid var(--line); border-radius: 0.625rem; font-size: 0.8125rem; }
.column.drifted { border-color: var(--bad); }
.plot { display: flex; justify-content: space-between; gap: 1.5%; height: 3.5rem; border-bottom: 1px solid var(--edge); }
.group { display: flex; flex: 1; align-items: end; gap: 1px; max-width: 4rem; }
.group span { flex: 1; border-radius: 2px 2px 0 0; }
.then { background: var(--quiet); }
.now { background: var(--accent); }
.axis { display: flex; justify-content: space-between; gap: 0.5rem; font-size: 0.6875rem; }
.axis span { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
#legend span { display: inline-block; width: 0.7rem; height: 0.7rem; margin-left: 0.75rem; border-radius: 2px; }
`;
