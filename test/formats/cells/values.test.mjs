import assert from 'node:assert/strict';
import { test } from 'node:test';
import { TimeParser } from '../../../dist/src/formats/cells/times.js';
import { read, saying } from '../support.mjs';

/** Reads the cells as one column of a table. */
async function column(cells, as, { delimiter = ',', ...options } = {}) {
  const text = `k${delimiter}v\n${cells.map((cell) => `a${delimiter}"${cell}"\n`).join('')}`;
  return (await read(text, { as: { v: as }, ...options })).rows.flat();
}

const isoTimes = async (cells, options) =>
  (await column(cells, 'time', options)).map((time) => new Date(time).toISOString().replace('.000Z', ''));

test('numbers in their usual spellings', async () => {
  const cells = ['1,234.5', '-.18', '+3', '1e3', '2.5E-2', '(12)', '−4', '1 000', '12,34,567', '１２', '-inf', ' 7 '];
  assert.deepEqual(await column(cells, 'number'), [
    1234.5,
    -0.18,
    3,
    1000,
    0.025,
    -12,
    -4,
    1000,
    1234567,
    12,
    -Infinity,
    7,
  ]);
  assert.deepEqual(
    await column(['1.234,5', '2,6', '1.234', '1,5e2'], 'number', { delimiter: ';' }),
    [1234.5, 2.6, 1234, 150],
  );
  assert.deepEqual(await column(['', 'NA', 'NULL', '\\N', '***', '1'], 'number'), [NaN, NaN, NaN, NaN, NaN, 1]);
  assert.deepEqual(await column(['-200', '-200.0', 'none!', '2'], 'number', { nullValues: ['-200', 'none!'] }), [
    NaN,
    NaN,
    NaN,
    2,
  ]);
  assert.deepEqual(await column(['$1,234.50', '-$3', '($4)', '5 €'], 'number'), [1234.5, -3, -4, 5]);
  for (const cell of ['0x10', '12abc', '1.2.3', '1,23.5', '1e']) {
    await assert.rejects(column(['1.5', cell], 'number'), saying(/is not a number/, /line 3, column v/));
  }
});

test('a decimal mark that the data cannot settle is an error, even when bad rows are skipped', async () => {
  const options = { delimiter: ';', onBadRow: 'skip' };
  await assert.rejects(
    column(['5', '1.234'], 'number', options),
    saying(/may be 1.234 or 1234/, /line 3/, /--decimal/),
  );
  await assert.rejects(column(['1,234'], 'number', { delimiter: '\t' }), saying(/--decimal/));
  assert.deepEqual(await column(['1.234'], 'number', { ...options, decimal: ',' }), [1234]);
  assert.deepEqual(await column(['1.234'], 'number', { delimiter: '\t' }), [1.234]);
  assert.deepEqual((await read('a;b\n1.234;2,5\n', { as: { a: 'number' } })).rows, [[1234]]);
});

test('booleans', async () => {
  assert.deepEqual(await column(['TRUE', 'no', 'Y', 'f', '1', '0', '-1', 'NA'], 'boolean'), [1, 0, 1, 0, 1, 0, 0, NaN]);
  await assert.rejects(column(['2'], 'boolean'), saying(/neither true nor false/));
});

test('times in their usual spellings', async () => {
  const spellings = [
    ...['2024-03-25 14:05:00', '2024-03-25T14:05:00Z', '2024-03-25T22:05+08:00', '2024/3/25 2:05 PM', '20240325140500'],
    ...[
      '25/03/2024 14:05',
      '25.03.2024 14.05.00',
      '25-Mar-24 14:05',
      'March 25th, 2024 at 2:05 pm',
      '2024年3月25日 14:05',
    ],
    ...['Mon, 25 Mar 2024 09:05:00 -0500', 'Mon Mar 25 14:05:00 +0000 2024', '25/Mar/2024:14:05:00 +0000'],
    ...['1711375500', '1711375500000', '20240325T140500Z', '2024-03-25 14:05:00.000 UTC'],
  ];
  assert.deepEqual(
    await isoTimes(spellings),
    spellings.map(() => '2024-03-25T14:05:00'),
  );
  assert.deepEqual(await isoTimes(['2024-02-29', '2024-02-29 12:00:00.25 AM']), [
    '2024-02-29T00:00:00',
    '2024-02-29T00:00:00.250Z',
  ]);
  for (const cell of ['2023-02-29 00:00:00', '2024-03-25 25:00:00', '2024-03-25 14:05 CST', 'soon', '42']) {
    await assert.rejects(column([cell], 'time', { header: true }), saying(/is not a date or time/, /line 2, column v/));
  }
});

test('times with no offset are in the given zone, across its changes', async () => {
  const cells = [
    '2024-03-10 01:30:00',
    '2024-03-10 02:30:00',
    '2024-03-10 03:30:00',
    '2024-11-03 01:30:00',
    '2024-07-01T00:00:00Z',
  ];
  assert.deepEqual(await isoTimes(cells, { zone: 'America/New_York' }), [
    ...[
      '2024-03-10T06:30:00',
      '2024-03-10T07:30:00',
      '2024-03-10T07:30:00',
      '2024-11-03T05:30:00',
      '2024-07-01T00:00:00',
    ],
  ]);
  await assert.rejects(column(cells, 'time', { zone: 'Mars/Base' }), saying(/not a time zone/));
});

test('the order of day and month comes from the whole column, or is an error', async () => {
  const open = Array(5000).fill('03/04/2024');
  assert.equal((await isoTimes([...open, '04/25/2024'], { partitions: 4 }))[0], '2024-03-04T00:00:00');
  assert.equal((await isoTimes([...open, '25/04/2024'], { partitions: 4 }))[0], '2024-04-03T00:00:00');
  await assert.rejects(column(open, 'time', { onBadRow: 'skip' }), saying(/03\/04\/2024/, /--date-order/));
  assert.deepEqual(await isoTimes(['03/04/2024'], { dateOrder: 'mdy' }), ['2024-03-04T00:00:00']);
  await assert.rejects(column(['25/04/2024', '04/25/2024'], 'time'), saying(/day first/, /line 3/));
});

test('a bad row is named by its line, which counts the breaks inside quotes', async () => {
  const text = 'k,v\r\n"two\r\nlines",1\r\n\r\nb,2,3\r\nc,x\r\nd\r\n"e,f"g,5\r\nh,6\r\n';
  const as = { k: 'text', v: 'number' };
  await assert.rejects(
    read(text, { as }),
    saying(/more values than the table's 2 columns/, /line 5/, /--on-bad-row skip/),
  );
  const { rows, log } = await read(text, { as, onBadRow: 'skip', partitions: 5 });
  assert.deepEqual(rows, [
    ['two\r\nlines', 1],
    ['d', NaN],
    ['h', 6],
  ]);
  assert.match(log, /Padded 1 short row .*line 7\n.*Skipped 3 bad rows/);
  assert.match(log, /line 5: This row has more.*\n.*line 6, column v: "x" is not a number.*\n.*line 8: A quoted field/);
});

test('an unclosed quote is refused with the line where it began', async () => {
  await assert.rejects(read('k,v\na,1\n"b,2\nc,3\n'), saying(/never closed/, /line 3/, /--quote none/));
  await assert.rejects(read('"k,v\na,1\n'), saying(/never closed/, /line 1/));
  const rows = 'some key,1\n'.repeat(2_000_000);
  await assert.rejects(read(`k,v\na,1\n"b,2\n${rows}`), saying(/not closed within 16.0 MiB/, /line 3/));
  await assert.rejects(
    read(`k,v\na,1\n${rows.replaceAll('\n', ' ')}`),
    saying(/longer than the limit of 16.0 MiB/, /line 3/),
  );
});

test('a field just under the limit is read whole', async () => {
  const field = 'a line\n'.repeat(2_200_000);
  const { rows } = await read(`k,v\n${'a,b\n'.repeat(9)}big,"${field}"\nz,b\n`, { partitions: 3 });
  assert.deepEqual([rows.length, rows[9][1] === field, rows[10]], [11, true, ['z', 'b']]);
});

test('dates in the usual spelling are those of the calendar', () => {
  const parser = new TimeParser();
  const pad = (number, width) => String(number).padStart(width, '0');
  for (const year of [100, 1600, 1900, 1969, 2000, 2023, 2024, 9999]) {
    for (let month = 0; month <= 13; month++) {
      for (const day of [0, 1, 28, 29, 30, 31, 32]) {
        const text = `${pad(year, 4)}-${pad(month, 2)}-${pad(day, 2)}`;
        const date = new Date(Date.UTC(year, month - 1, day));
        assert.equal(
          parser.parseUsual(Buffer.from(text), 0, 10),
          date.toJSON().startsWith(text) ? +date : Number.NaN,
          text,
        );
      }
    }
  }
});
