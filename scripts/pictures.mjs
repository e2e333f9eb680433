// Takes the manual's pictures of `tspark top` and `tspark ui` from a real run. It needs tmux and Chromium.
import { once } from 'node:events';
import { join } from 'node:path';
import { html } from '../dist/src/monitor/html/html.js';
import { openBrowser } from '../test/support/browser.mjs';
import { folderWith, root, start, succeed } from '../test/support/run.mjs';
import { Terminal } from '../test/support/terminal.mjs';

/** One page gets a large share of the visits, so there is skew to see. */
const JOB = `export default async function (sc) {
  const visits = sc.range(0, 3e6, 1, 12)
    .map((n) => [n % 5 < 2 ? 0 : n % 40_000, n % 977])
    .cache();
  const titles = sc.range(0, 40_000, 1, 4).map((page) => [page, 'Page ' + page]);
  const medians = visits
    .groupByKey(8)
    .mapValues((times) => times.sort((a, b) => a - b)[times.length >> 1]);
  const totals = visits.reduceByKey((a, b) => a + b, 8);
  console.log(await medians.join(totals).join(titles).count());
}`;

const COLOURS = { 31: '#ff7b86', 32: '#5fd38d', 33: '#ecc560', 36: '#5cc8e6' };
const [FOREGROUND, BACKGROUND] = ['#d8dee9', '#161b22'];

/** A screen with its colour codes, as a page. */
function pageOf(screen) {
  let style = {};
  const spans = screen.split('\x1b[').map((piece, index) => {
    const [, codes, text] = index === 0 ? ['', '', piece] : /^([\d;]*)m(.*)$/s.exec(piece);
    for (const code of codes.split(';').map(Number)) {
      if (code === 0) style = {};
      else if (code >= 30 && code <= 39) style.colour = COLOURS[code];
      else style[{ 1: 'bold', 2: 'dim', 7: 'inverse' }[code]] = true;
    }
    const colour = style.colour ?? (style.dim ? '#7d8796' : FOREGROUND);
    const paint = style.inverse ? `color:${BACKGROUND};background:${colour}` : `color:${colour}`;
    return html`<span style="${paint};font-weight:${style.bold ? 700 : 400}">${text}</span>`;
  });
  return `${html`<pre style="width:max-content;padding:12px;background:${BACKGROUND};font:13px/18px 'DejaVu Sans Mono'">${spans}</pre>`}`;
}

const folder = process.argv[2] ?? join(root, 'docs/images');
const cwd = folderWith({ 'visits.ts': JOB });
const flags = ['--deploy-mode', 'cluster', '--num-executors', '2', '--executor-memory', '256m'];
const id = (await succeed(['submit', ...flags, 'visits.ts'], { cwd })).stdout.trim();
const terminal = new Terminal({ columns: 110, rows: 24 });
const ui = start(['ui', '--port', '0']);
const browser = await openBrowser();
try {
  terminal.type(`tspark top ${id}\n`);
  await terminal.shows(/^ +[2-9] .* [1-9]\+\d\/\d+/m);
  const screen = terminal.screen({ colours: true });
  const page = await browser.newPage({ viewport: { width: 1180, height: 900 } });
  await page.setContent(pageOf(screen.trimEnd()));
  await page.locator('pre').screenshot({ path: join(folder, 'top.png') });

  await succeed(['status', '--wait', id]);
  if (ui.output.stdout === '') await once(ui.child.stdout, 'data');
  await page.goto(`${ui.output.stdout.trim()}apps/${id}`);
  await page.screenshot({ path: join(folder, 'ui.png'), fullPage: true });
} finally {
  terminal.close();
  ui.child.kill();
  await browser.close();
}
