import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { Random } from '../../dist/src/base/random.js';
import { duckDbRows } from '../support/duckdb.mjs';
import { folderWith, root, succeed, tspark } from '../support/run.mjs';

const random = new Random(17);
const sale = (_, id) =>
  [
    id,
    `2024-0${1 + random.below(6)}-1${random.below(9)}`,
    `s${random.below(40)}`,
    id % 50 ? random.below(6) : '',
    (random.below(90_000) - 5000) / 100,
  ].join();
const cwd = folderWith({ 'sales.csv': `id,day,shop,qty,amount\n${Array.from({ length: 40_000 }, sale).join('\n')}\n` });
const SALES = `read_csv('${cwd}/sales.csv', types = {day: 'VARCHAR', amount: 'DECIMAL(9, 2)'})`;

const run = async (args, options) =>
  (await succeed(['submit', '--parallelism', '3', ...args], { cwd, ...options })).stdout;
const select = (input, ...args) => run(['select', ...args], { input });
const linesOf = (rows) =>
  `${[Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => cells.join()).join('\n')}\n`;

test('the best shops of each month are those that DuckDB finds', async () => {
  const options = '--key month,shop --agg revenue=sum:amount,p90:amount --order-by revenue:desc --limit 3 --per month';
  const printed = await run([
    'group-agg',
    'sales.csv',
    '--with',
    'month=day.slice(0, 7)',
    '--where',
    'qty > 2',
    ...options.split(' '),
  ]);
  const expected =
    await duckDbRows(`SELECT day[:7] AS month, shop, sum(amount)::DOUBLE AS revenue, quantile_cont(amount::DOUBLE, 0.9) AS p90_amount
    FROM ${SALES} WHERE qty > 2 GROUP BY day[:7], shop QUALIFY row_number() OVER (PARTITION BY month ORDER BY revenue DESC) <= 3 ORDER BY revenue DESC`);
  const rounded = (text) => text.replace(/\d+\.\d{6,}/g, (digits) => String(Number(Number(digits).toFixed(6))));
  assert.equal(rounded(printed), rounded(linesOf(expected)));
});

test('sorts and limits of every size keep ties in order, and put missing cells where Spark does', async () => {
  const calls = [
    ['--order-by qty:desc,shop', 'ORDER BY qty DESC NULLS LAST, shop, id'],
    ['--order-by qty,amount:desc --limit 900', 'ORDER BY qty NULLS FIRST, amount DESC, id LIMIT 900'],
    ['--order-by shop:desc --limit 20000', 'ORDER BY shop DESC, id LIMIT 20000'],
    ['--limit 15000', 'ORDER BY id LIMIT 15000'],
    ['--limit 2 --per shop,qty', 'QUALIFY row_number() OVER (PARTITION BY shop, qty ORDER BY id) <= 2 ORDER BY id'],
  ];
  for (const [options, clauses] of calls) {
    const printed = await run(['select', 'sales.csv', '--select', 'shop,id', ...options.split(' ')]);
    assert.ok(printed === linesOf(await duckDbRows(`SELECT shop, id FROM ${SALES} ${clauses}`)), options);
  }
});

test('columns are numbers, ids or text, and those that no expression replaces come out as they went in', async () => {
  const input = 'User ID,price,n\n007,1.50,2\n8,NA,3\n9,2e1,\n';
  const columns = ['n=n + 1', 'total=price * n', 'id=row["User ID"] + "!"', 'big=total > 4', 'parts=[n, id]'].flatMap(
    (text) => ['--with', text],
  );
  assert.equal(
    await select(input, ...columns),
    'User ID,price,n,total,id,big,parts\n007,1.50,3,4.5,007!,true,3|007!\n8,NA,4,,8!,false,4|8!\n9,2e1,,,9!,false,|9!\n',
  );
  assert.equal(
    await select(input, ...columns, '--having', 'total > 0', '--select', 'total,big,parts', '--format', 'jsonl'),
    '{"total":4.5,"big":true,"parts":[3,"007!"]}\n',
  );
  const events = '{"ok":true,"tags":["a","b"],"n":1}\n{"ok":false,"tags":["c"],"n":2}\n';
  assert.equal(
    await select(events, '--where', 'ok === true && tags.includes("b")', '--format', 'jsonl'),
    `${events.split('\n')[0]}\n`,
  );
});

test('a word late in a column makes it text in every row, and a row that is left out cannot be a bad one', async () => {
  const input = `kind,v\n${'n,1\n'.repeat(60_000)}word,x\n`;
  assert.equal(
    await run(['group-agg', '--with', 'type=typeof v', '--key', 'type'], { input }),
    'type,count\nstring,60001\n',
  );
  assert.equal(await run(['group-agg', '--where', 'kind === "n"', '--agg', 'sum:v'], { input }), 'sum_v\n60000\n');
});

test('an expression that needs text gets it from a column whose only word comes last', async () => {
  const input = `zip\n${'1234\n'.repeat(30_000)}12AB\n`;
  for (const options of [
    ['--with', 'zip=zip.slice(0, 2)'],
    ['--where', 'zip.startsWith("12")'],
  ]) {
    assert.equal(await run(['group-agg', ...options], { input }), 'count\n30001\n');
  }
  const doubled = ['group-agg', '--with', 'twice=zip + zip', '--key', 'twice', '--sort', '--format', 'jsonl'];
  assert.equal(await run(doubled, { input }), '{"twice":"12341234","count":30000}\n{"twice":"12AB12AB","count":1}\n');
});

test('a comparison with null says how to find missing cells', async () => {
  const args = ['select', '--where', 'n != null', '--where', 'k !== null && k !== "2024-10-11"'];
  const { stderr } = await succeed(args, { input: 'k,n\na,1\n,\n' });
  assert.match(stderr, /n is a number, so it is never null.*isNaN\(n\)/);
  assert.match(stderr, /k is text, so it is never null.*k === ""/);
});

test('the sets and lists of a result can be tested and sorted by', async () => {
  const input = 'k,n\na,1\na,20\nb,3\nc,\nd,4\n';
  const having = ['--having', 'l.length > 0 && !s.includes("4")'];
  const args = ['group-agg', '--key', 'k', '--agg', 'l=list:n,s=set:n', '--order-by', 'l:desc'];
  assert.equal(await run([...args, ...having], { input }), 'k,l,s\nb,3,3\na,1|20,1|20\n');
  assert.equal(await run([...args, '--limit', '1'], { input }), 'k,l,s\nd,4,4\n');
});

test('a wrong expression or option is refused by name', async () => {
  const refusals = [
    [['select', 'sales.csv', '--order-by', 'shop,amount DESC'], 2, /Did you mean amount:desc\?/],
    [['select', 'sales.csv', '--order-by', '-amount'], 2, /Did you mean amount:desc\?/],
    [['select', 'sales.csv', '--select', 'qty as n'], 2, /--with n=EXPR/],
    [['select', 'sales.csv', '--where', 'qyt > 2'], 2, /no column "qyt".*Did you mean qty/s],
    [['select', 'sales.csv', '--where', 'shop = "s1"'], 2, /assigns to shop.*===/s],
    [['select', 'sales.csv', '--where', 'qty > 1); throw (1'], 2, /not a JavaScript expression/],
    [['select', 'sales.csv', '--where', 'qty in [4, 5]'], 2, /indices.*includes/s],
    [['select', 'sales.csv', '--where', '1 < qty <= 3'], 2, /chains comparisons/],
    [['select', 'sales.csv', '--where', 'day > 2024-10-11'], 2, /subtracts.*in quotes/s],
    [['select', 'sales.csv', '--where', 'day > 2024-03-01'], 2, /A date is text/],
    [['select', 'sales.csv', '--per', 'shop'], 2, /--per goes with --limit/],
    [['select', 'sales.csv', '--with', 'x=qty.slice(1)'], 1, /--with 'x=qty.slice\(1\)' failed.*qty = NaN/s],
    [['lr', join(root, 'fixtures/points.libsvm'), '--where', 'label > 0'], 2, /--where does not apply/],
  ];
  for (const [args, status, message] of refusals) {
    const result = await tspark(['submit', '--quiet', ...args], { cwd });
    assert.deepEqual([result.status, result.stdout], [status, ''], args.join(' '));
    assert.match(result.stderr, message);
  }
});
