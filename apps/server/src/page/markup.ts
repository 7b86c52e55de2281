/** The page before its script fills it. It holds nothing of the model, so it needs no token. */
export const markup = (style: string, script: string): string => /* html */ `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Autopipe</title>
<link rel="icon" href="data:,">
<style>${style}</style>
</head>
<body>
<header>
  <div>
    <p class="brand">Autopipe</p>
    <h1 id="title">Model</h1>
    <p id="subtitle" class="muted"></p>
  </div>
  <span id="status" class="badge" role="status"></span>
</header>
<main>
  <noscript>This page needs JavaScript.</noscript>
  <form id="unlock" class="card" hidden>
    <div class="stack">
      <label for="token">This server needs its token</label>
      <input id="token" type="password" autocomplete="off" required>
    </div>
    <p id="token-error" class="problem" role="alert"></p>
    <div class="actions"><button type="submit">Unlock</button></div>
  </form>
  <div id="content" class="grid" hidden>
    <p id="reload-error" class="problem wide" role="alert"></p>
    <form id="form" class="card" aria-labelledby="form-title" novalidate>
      <h2 id="form-title">Try a row</h2>
      <div id="fields"></div>
      <p id="form-error" class="problem" role="alert"></p>
      <div class="actions">
        <button type="submit">Predict</button>
        <button type="button" id="typical">Typical values</button>
      </div>
    </form>
    <section id="answer" class="card" aria-labelledby="answer-title">
      <h2 id="answer-title">Prediction</h2>
      <p id="prediction" aria-live="polite"></p>
      <p id="range" class="muted"></p>
      <p id="doubts" class="muted"></p>
      <ul id="probabilities" class="bars" aria-label="Probabilities"></ul>
      <div id="why" class="stack" hidden>
        <h3>Why</h3>
        <p id="why-note" class="muted"></p>
        <ul id="contributions" class="bars"></ul>
      </div>
    </section>
    <section class="card wide" aria-labelledby="drift-title">
      <div>
        <div class="caption">
          <h2 id="drift-title">Live drift</h2>
          <p id="legend" class="muted" hidden><span class="then"></span> Training <span class="now"></span> Now</p>
        </div>
        <p id="drift-note" class="muted"></p>
      </div>
      <ul id="columns"></ul>
    </section>
    <section class="card wide" aria-labelledby="model-title">
      <div>
        <h2 id="model-title">The model</h2>
        <p id="verdict" class="muted"></p>
      </div>
      <div id="scores" class="tiles"></div>
      <div class="grid split">
        <dl id="facts"></dl>
        <div id="matters" class="stack">
          <h3>What matters most</h3>
          <ul id="importances" class="bars"></ul>
        </div>
      </div>
    </section>
  </div>
</main>
<footer>
  <a href="openapi.json">OpenAPI</a>
  <a href="model">Model as JSON</a>
  <a href="drift">Drift as JSON</a>
  <a href="metrics">Metrics</a>
</footer>
<script type="module">${script}</script>
</body>
</html>
`;
