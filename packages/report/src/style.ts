export const style = `
:root {
  color-scheme: light dark;
  --page: #f7f7f5; --card: #fff; --ink: #1c2024; --soft: #596168; --line: #dfe1e3;
  --accent: #2563c9; --second: #c2570c; --good: #1a7a45; --warn: #946200; --bad: #c22f2f;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #131518; --card: #1c1f24; --ink: #e8eaed; --soft: #a3abb3; --line: #343940;
    --accent: #74a7f7; --second: #f5a05a; --good: #5cc98c; --warn: #e5b94e; --bad: #f58585;
  }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0; background: var(--page); color: var(--ink); font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
main { max-width: 1120px; margin: 0 auto; padding: 28px 16px 56px; }
h1 { margin: 2px 0; font-size: 28px; line-height: 1.2; }
h2 { margin: 34px 0 8px; font-size: 19px; }
h3 { margin: 0; font-size: 15px; }
p { margin: 4px 0 10px; }
.soft, figcaption p, dt { color: var(--soft); }
.eyebrow { margin: 0; color: var(--soft); font-size: 13px; letter-spacing: 0.05em; text-transform: uppercase; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
.good { --tone: var(--good); } .warn { --tone: var(--warn); } .bad { --tone: var(--bad); }
.card, .callout, .scroll, .tiles > div { background: var(--card); border: 1px solid var(--line); border-radius: 8px; }
.card { margin: 0; padding: 14px; min-width: 0; }
.callout { margin: 8px 0; padding: 9px 14px; border-left: 4px solid var(--tone, var(--line)); }
.verdict { margin: 18px 0 12px; padding: 14px 16px; font-size: 17px; }
.tag { color: var(--tone, var(--soft)); font-size: 13px; font-weight: 600; white-space: nowrap; }
ul { margin: 0; padding: 0; list-style: none; }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)); gap: 10px; margin: 14px 0; }
.tiles > div { padding: 10px 14px; }
dt { font-size: 13px; } dd { margin: 0; }
.tiles b { display: block; font-size: 23px; font-variant-numeric: tabular-nums; }
.tiles small { color: var(--soft); }
.grid { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 320px), 1fr)); gap: 12px; margin: 12px 0; }
.grid.pair { grid-template-columns: repeat(auto-fit, minmax(min(100%, 400px), 1fr)); align-items: start; }
figure svg { display: block; width: 100%; max-width: 480px; height: auto; margin: 0 auto; overflow: visible; }
figcaption p { font-size: 13px; }
.scroll { max-height: 85vh; overflow: auto; margin: 8px 0; }
table { width: 100%; border-collapse: separate; border-spacing: 0; font-size: 14px; font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { padding: 7px 12px; border-bottom: 1px solid var(--line); text-align: left; vertical-align: top; }
tbody tr:last-child > * { border-bottom: 0; }
thead th { position: sticky; top: 0; z-index: 2; background: var(--card); color: var(--soft); font-size: 13px; white-space: nowrap; }
tbody th { position: sticky; left: 0; z-index: 1; background: var(--card); font-weight: 600; }
tbody th > span { display: block; width: max-content; max-width: min(34vw, 280px); overflow-wrap: anywhere; }
.number { text-align: right; white-space: nowrap; }
.wide { min-width: 240px; overflow-wrap: anywhere; }
th button { padding: 0; border: 0; background: none; color: inherit; font: inherit; cursor: pointer; }
th button::after { content: ' ↕'; opacity: 0.45; }
[aria-sort='ascending'] button::after { content: ' ↑'; opacity: 1; }
[aria-sort='descending'] button::after { content: ' ↓'; opacity: 1; }
input { width: min(100%, 320px); padding: 7px 10px; border: 1px solid var(--soft); border-radius: 6px; background: var(--card); color: inherit; font: inherit; }
summary { cursor: pointer; }
details dl { display: grid; grid-template-columns: auto auto; justify-content: start; gap: 0 16px; margin: 6px 0; }
details dt { font-size: inherit; }
.bar { display: inline-block; width: 110px; height: 8px; margin-right: 8px; border-radius: 4px; background: var(--line); position: relative; }
.bar i { position: absolute; inset: 0 auto 0 0; border-radius: 4px; background: var(--tone, var(--accent)); }
.bar.long { width: min(320px, 30vw); }
.bar i + i { inset: -3px auto -3px 0; width: 2px; background: var(--ink); }
.line { white-space: nowrap; }
.spark { display: block; width: 130px; height: 26px; fill: var(--accent); }
.spark.levels { fill: var(--second); }
.matrix td { text-align: center; background: color-mix(in srgb, var(--accent) calc(var(--share) * 55%), transparent); }
.matrix thead th + th { text-align: center; }
.matrix thead th:first-child { width: 1%; }
.key::before { content: ''; display: inline-block; width: 11px; height: 11px; margin: 0 5px 0 10px; border: 2px solid var(--second); }
.key.then::before { border: 0; background: var(--accent); opacity: 0.4; }
footer { margin-top: 40px; color: var(--soft); font-size: 13px; }
.decision { margin: 18px 0 12px; padding: 14px 16px 6px; border-left-width: 6px; }
.decision h2 { margin: 0; color: var(--tone); font-size: 22px; }
.summary .card h2 { margin: 0 0 6px; color: var(--soft); font-size: 14px; }
.summary .grid.pair { align-items: stretch; }
.points { padding-left: 18px; list-style: disc; }
.points li { margin: 4px 0; }
.note { margin: 4px 0 0; color: var(--soft); font-size: 12px; }
.marked > * { font-weight: 600; }
.grid.beside { grid-template-columns: minmax(0, 3fr) minmax(0, 2fr); align-items: start; }
.grid.beside .scroll { margin: 0; }
.filter { display: flex; gap: 8px; }
main > .filter { position: sticky; top: 0; z-index: 3; margin: 26px 0 -22px; padding: 8px 0; background: var(--page); }
select { padding: 7px; border: 1px solid var(--soft); border-radius: 6px; background: var(--card); color: inherit; font: inherit; }
.sample td { white-space: nowrap; }
.means { display: grid; grid-template-columns: fit-content(45%) 1fr; gap: 1px 10px; margin: 0; font-size: 13px; font-variant-numeric: tabular-nums; }
.means dd { display: grid; grid-template-columns: 1fr 4.2em; align-items: center; text-align: right; white-space: nowrap; }
.means .bar { width: auto; margin: 0; }
@media (max-width: 860px) {
  .grid.beside { grid-template-columns: minmax(0, 1fr); }
  .scroll { max-height: none; }
  .stacked, .stacked thead, .stacked tbody { display: block; }
  .stacked tr { display: flex; flex-wrap: wrap; gap: 2px 16px; padding: 8px 12px; border-bottom: 1px solid var(--line); }
  .stacked tbody tr:last-child { border-bottom: 0; }
  .stacked tr > * { position: static; min-width: 0; max-width: 100%; padding: 0; border: 0; text-align: left; overflow-wrap: anywhere; }
  .stacked thead:not(:has(button)), .stacked thead th:not(:has(button)), .stacked td:empty { display: none; }
  .stacked tbody th, .stacked td.wide { flex-basis: 100%; }
  .stacked tbody th > span { max-width: 100%; }
  .stacked td:not(.wide)::before { content: attr(data-head); display: block; color: var(--soft); font-size: 12px; font-weight: 400; }
  .stacked .bar { width: 60px; }
  .bar.long { width: 18vw; }
  .sample td { white-space: normal; }
  .sample tbody tr:nth-child(n + 4) { display: none; }
  .matrix th, .matrix td { padding: 7px 6px; }
  .matrix thead th:first-child { white-space: normal; }
}
@media print { .scroll { max-height: none; } .filter { display: none; } }
`;
