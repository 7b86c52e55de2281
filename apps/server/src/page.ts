// The script of the page at `/`. It runs in the browser, and is bundled on its own.
import type { DriftReport } from '@autopipe/sdk';
import { Refusal, request, useToken } from './page/client.js';
import { byId, say } from './page/dom.js';
import { showDrift, showNoDrift } from './page/drift.js';
import { showFacts } from './page/facts.js';
import { showForm } from './page/form.js';
import type { ModelAnswer } from './model-answer.js';

const REFRESH_MS = 3000;

let shown: string | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;

function showStatus(text: string, tone: 'good' | 'bad'): void {
  say('status', text);
  byId('status').className = `badge ${tone}`;
}

function lock(locked: boolean): void {
  byId('unlock').hidden = !locked;
  byId('content').hidden = locked;
  if (locked) byId('token').focus();
}

async function refresh(): Promise<void> {
  clearTimeout(timer);
  try {
    if (shown === undefined || !document.hidden) {
      const model = await request<ModelAnswer>('model');
      lock(false);
      say('reload-error', model.reloadError ?? '');
      if (model.loadedAt !== shown) {
        showFacts(model);
        showForm(model);
        shown = model.loadedAt;
      }
      if (model.drift) showDrift(await request<DriftReport>('drift'));
      else showNoDrift();
      showStatus('Serving', 'good');
    }
  } catch (error) {
    const needsToken = error instanceof Refusal && error.status === 401;
    showStatus(needsToken ? 'Locked' : 'Not answering', 'bad');
    if (needsToken) {
      say('token-error', (byId('token') as HTMLInputElement).value === '' ? '' : 'That is not the token.');
      lock(true);
      return;
    }
  }
  timer = setTimeout(() => void refresh(), REFRESH_MS);
}

byId('unlock').addEventListener('submit', (event) => {
  event.preventDefault();
  useToken((byId('token') as HTMLInputElement).value);
  void refresh();
});
void refresh();
