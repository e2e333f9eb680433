import assert from 'node:assert/strict';
import { once } from 'node:events';
import { request } from 'node:http';
import { test } from 'node:test';
import { AT_GATE, machine } from '../support/applications.mjs';
import { needsBrowser, openBrowser } from '../support/browser.mjs';
import { start, tspark } from '../support/run.mjs';

const MARKUP = '<img src=x onerror="window.ran=1">';
/** Partition 0 of the second stage gets nearly everything. */
const JOB = `
  const pairs = sc.range(0, 4000, 1, 4).map((n) => [n % 10 ? 0 : n, String(n).padEnd(500, 'x')]).setName('${MARKUP}').cache();
  await pairs.groupByKey(4).count();
  await pairs.foreachPartition(() => { console.log('${MARKUP}'); ${AT_GATE} });`;

async function serve(t, options) {
  const { child, output } = start(['ui', '--port', '0'], options);
  t.after(() => child.kill());
  await once(child.stdout, 'data');
  return new URL(output.stdout.trim());
}

test('the UI follows a run in Chromium, shows its skew, and keeps text as text', needsBrowser(), async (t) => {
  const { detachJob, openGate, options } = machine(t);
  const flags = ['--name', MARKUP, '-c', `spark.note=${MARKUP}`, '-c', 'spark.db.password=hunter2'];
  const [url, browser] = await Promise.all([serve(t, options), openBrowser(), detachJob(JOB, ...flags)]);
  t.after(() => browser.close());
  const page = await browser.newPage();
  page.setDefaultTimeout(60_000);
  const problems = [];
  page.on('request', (asked) => asked.url().startsWith(url.origin) || problems.push(asked.url()));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  const visit = async (name) => {
    await page.goto(new URL(await page.getByRole('link', { name }).first().getAttribute('href'), url).href);
    assert.equal(await page.locator('img').count(), 0);
    return page.locator('main').innerText();
  };

  await page.goto(url.href);
  await visit(MARKUP);
  await page.locator('tr', { hasText: 'foreachPartition' }).getByText('0/4').waitFor();
  assert.equal(await page.locator('h1 .badge').innerText(), 'running');
  openGate();
  await page.locator('h1 .badge.finished').waitFor();
  assert.deepEqual(await page.locator('.graph .name').allTextContents(), ['groupByKey', 'count', 'foreachPartition']);
  assert.equal(await page.locator('.graph .shuffled, .graph .cached').count(), 2);
  assert.ok((await page.locator('.timeline .task').count()) >= 3);

  assert.match(await visit(/^count at/), /Skew: partition \d read 1\.\d MiB.*Shuffle read\t.*KiB\t.*MiB\t+\d\d\.\d×/s);
  assert.match(await visit('Executors'), /MiB of 1.0 GiB/);
  assert.ok((await visit('Storage')).includes(`${MARKUP}\tmap at job.ts:5\tMEMORY_ONLY\t4/4`));
  const settings = await visit('Settings');
  assert.ok(
    settings.includes(`spark.note\t${MARKUP}`) && settings.includes('(redacted)') && !settings.includes('hunter2'),
  );
  assert.ok((await visit('Log')).includes(`partition 3): ${MARKUP}`));
  assert.deepEqual(problems, []);
});

test('the UI is on loopback, read-only, and answers only as localhost', async (t) => {
  const { options } = machine(t);
  const { hostname, port } = await serve(t, options);
  assert.equal(hostname, '127.0.0.1');
  const statusOf = async (overrides) => {
    const [response] = await once(request({ hostname, port, agent: false, ...overrides }).end(), 'response');
    return response.resume().statusCode;
  };
  assert.equal(await statusOf({ headers: { host: 'localhost:8000' } }), 200);
  assert.equal(await statusOf({ headers: { host: `localhost.example:${port}` } }), 403);
  assert.equal(await statusOf({ method: 'POST' }), 405);
  for (const path of ['/apps/..', '/apps/app-20200101000000-0000', '/package.json'])
    assert.equal(await statusOf({ path }), 404);
  assert.match((await tspark(['ui', '--port', port], options)).stderr, /Cannot listen on port .*--port/s);
});

test("the timeline has a lane for the driver's queries", async (t) => {
  const { detachJob, options, output } = machine(t);
  const job = "await (await import('tspark/sql')).SparkSession.builder().getOrCreate().range(1).collect();";
  const [url, id] = await Promise.all([serve(t, options), detachJob(job)]);
  await output('logs', '-f', id);
  const page = await (await fetch(new URL(`/apps/${id}`, url))).text();
  assert.match(page, />Driver<\/text><rect class="lane"[^>]*><a [^>]*><rect class="task/);
});
