// Random chains of closures, as the source of a job. Each closure has a line of its own, so that errors tell them apart.
// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these strings are code.

export const pick = (random, list) => list[random.below(list.length)];

const PRELUDE = `
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { inspect } from 'node:util';

const LIMIT = 3;
const COLUMN = 'm';
const settings = { column: 'n', limit: '4' };
const { round } = Math;
let calls = 0;
const amount = (text) => Number(text);
const orZero = (text) => (text === '' ? 0 : parseFloat(text));
const field = (row, name) => row[name];
function rename(row) { row.a = row.b; return row.n; }
function first() { return arguments[0].a; }
function fail(text) { throw new RangeError('cannot take ' + typeof text + ' ' + text); }
function deep(row, n) { return n === 0 ? row.m : deep(row, n - 1); }
class Box { constructor(row) { this.size = Object.keys(row).length; } }
`;

/** `$` stands for a cell. */
const NUMBERS = [
  ...['Number($)', 'Number($)', '+$', '-$', 'parseFloat($)', 'Number.parseFloat($)', 'parseInt($)', 'parseInt($, 10)'],
  ...['parseInt($, 16)', '$ * 2', '$ - $', '$ | 0', '1 / parseFloat($)', '1 / parseInt($)', 'amount($)', 'orZero($)'],
  ...[
    'round($)',
    'Math.max($, $)',
    'Number($) || 0',
    'Number($ || 1)',
    'Number($ + $)',
    'String($).length',
    '$ % LIMIT',
  ],
  ...['(calls += 1)', '((Number) => Number($))((text) => String(text).length)', '(($ > 900 && fail($)) || 1)'],
];
const TESTS = [
  ...['$ > 2', '$ >= LIMIT', '$ > settings.limit', '$ < $', '$ > "3"', '$ == 7', '$ === 7', '$ === "007"', '$ !== ""'],
  ...[
    '$',
    '!isNaN($)',
    'Number.isNaN($) || true',
    'typeof $ === "string"',
    '$ !== "NA" && $ * 1 > 0',
    '$ !== ".5"',
    '$ > 1n',
  ],
];
const KEYS = [
  ...['$', '$', '$', '`${$}|${$}`', '[$, $]', '({ x: $, y: [$] })', '$ + "-" + $', '[$, $].join()', '$?.slice(0, 1)'],
  ...['String($).toLowerCase()', 'Number($)', '$ > 2', '($ === "a" ? $ : "other")', '$ + (calls++ % 2)', '$?.length'],
  ...['(() => { const key = [$, 1]; key[1] = calls++ % 3; return key; })()'],
  ...['(() => { const key = { is: $ }; key.is = $; return key.is; })()'],
  ...['(() => { if (calls++ % 2) return $; })()', '(() => { let key = $; key += calls++ % 2; return key; })()'],
];
const ROW_CELLS = [
  'r.a',
  'r.b',
  'r.n',
  'r.n',
  'r.m',
  'r.m',
  'r.t',
  'r["User ID"]',
  'r[COLUMN]',
  'r?.n',
  'field(r, "n")',
];
/** Each lets the row out of sight, or looks as if it might. */
const ODD_ROW_CELLS = [
  ...['r[settings.column]', '({ ...r }).m', 'Object.values(r)[2]', 'rename(r)', 'first(r)', 'deep(r, 2)', 'r.absent'],
  ...['JSON.stringify(r)', 'String(new Box(r).size)', '["n", "m"].map((name) => r[name])[1]', 'r.hasOwnProperty("ok")'],
  ...['("ok" in r ? r.n : r.m)', '(({ n, ...rest }) => rest.day + n)(r)', '[r][0].m', '((r.m = "5"), r.m)', 'r.day'],
  ...['(() => { const late = () => alias.b; const alias = r; return late(); })()', '(delete r.n, r.n)', 'r.absent.x'],
  ...['(() => { for (const name in r) if (name > "n") return r[name]; })()', 'r.day.setUTCDate?.(1)', 'r.ok'],
];
const WORD_SPLITS = [
  ...['l.split(" ")', 'l.split(",")', 'l.split(/\\s+/)', 'l.trim().split(/\\s+/)', 'l.toLowerCase().split(/\\W+/)'],
  ...[
    'l.split(/\\W/)',
    'l.split(/[ ,]+/).filter(Boolean)',
    'l.split(" ").filter((w) => w.length > 0)',
    'l.split("\\t")',
  ],
  ...[
    'l.toLowerCase().match(/[a-zé]+/g) ?? []',
    'l.match(/\\p{L}+/gu) || []',
    'l.split(/[^a-z]+/i)',
    'l.trim().split(" ")',
  ],
  ...[
    'l.split(/[^\\p{L}]/u)',
    'l.split(", ")',
    'l.split(" ", 2)',
    'l.match(/\\S+/g)',
    'l.split(" ").filter((w) => w.length > 2)',
  ],
];
/** Some keep their values' shape, and some only seem to. */
const OBJECT_COMBINERS = [
  '.reduceByKey((x, y) => ({ n: x.n + y.n, total: x.total + y.total }))',
  '.reduceByKey((x, y) => ({ n: x.n + y.n, total: Math.max(x.total, y.total) }))',
  '.reduceByKey((x, y) => ({ total: x.total + y.total, n: x.n + y.n }))',
  '.reduceByKey((x, y) => ({ n: x.n + y.n, total: x.n > 2 ? "many" : y.total }))',
  '.reduceByKey((x, y) => { x.n = String(x.n); return { n: x.n + y.n, total: y.total }; })',
  '.reduceByKey((x, y) => (x.total > y.total ? x : y))',
  '.aggregateByKey([0, -0], ([n, t], y) => [n + y.n, t - y.total], (x, y) => [x[0] + y[0], x[1] + y[1]])',
  '.aggregateByKey([0, "0"], ([n, t], y) => [n + y.n, t + y.total], (x, y) => [x[0] + y[0], x[1]])',
  '.combineByKey((y) => ({ low: +y.total }), (x, y) => ({ low: Math.min(x.low, y.total) }), (x) => x)',
];
const CSV_OPTIONS = ['', '', '', 'types: { t: "number" }', 'types: { t: "number", day: "time", ok: "boolean" }'];

class Writer {
  constructor(random) {
    this.random = random;
  }

  of(list) {
    return pick(this.random, list);
  }

  sometimes(oneIn, make) {
    return this.random.below(oneIn) === 0 ? [make()] : [];
  }

  /** A function of `record`, in one of several styles. `make` writes its result, given a way to fill a template. */
  closure(record, make) {
    const fill = (list) => `(${this.of(list).replace(/\$(?!\{)/g, () => record.cell())})`;
    const { parameter, start = '' } = record;
    const result = make(fill);
    const block = `{ ${start} const result = ${result}; return result; }`;
    return this.of([
      start === '' ? `(${parameter}) => (${result})` : `(${parameter}) => ${block}`,
      `(${parameter}) => { ${start} return ${result}; }`,
      `function (${parameter}) ${block}`,
    ]);
  }

  row() {
    const oddness = this.of([0, 0, 4]);
    const cell = () => this.of(this.random.below(12) < oddness ? ODD_ROW_CELLS : ROW_CELLS);
    const named = () => this.of(['a', 'b', 'n', 'value']);
    return this.of([
      { parameter: 'r', cell },
      { parameter: 'r', cell },
      { parameter: '{ a, b, n, m: value }', cell: named },
      { parameter: 'r', start: 'const { a, b = "none", n } = r, value = r.m;', cell: named },
    ]);
  }

  /** From records to an action. */
  ending(record) {
    const closure = (make) => this.closure(record(), make);
    const number = () => closure((fill) => fill(NUMBERS));
    const key = () => closure((fill) => fill(KEYS));
    const pair = (value) => `.map(${closure((fill) => `[${fill(KEYS)}, ${value(fill)}]`)})`;
    const sum = '.reduceByKey((x, y) => x + y)';
    const direction = () => this.of(['true', 'false']);
    return this.of([
      () => [pair((fill) => fill(NUMBERS)), sum, '.collect()'],
      () => [pair((fill) => fill(NUMBERS)), '.reduceByKey((x, y) => (y > 990 ? fail(y) : x + y))', '.collect()'],
      () => [pair((fill) => fill(['$'])), '.mapValues(Number)', sum, '.sortByKey()', '.collect()'],
      () => [pair((fill) => `[${fill(NUMBERS)}, 1]`), '.reduceByKey(([s, c], [t, d]) => [s + t, c + d])', '.collect()'],
      () => [
        pair((fill) => `{ v: ${fill(['$'])}, w: ${fill(['$'])} }`),
        '.filter(([, { v }]) => v > 1)',
        '.groupByKey()',
        '.collect()',
      ],
      () => [pair((fill) => fill(['$'])), '.aggregateByKey(0, (x, y) => x + +y, (x, y) => x + y)', '.collect()'],
      () => [pair(() => '1'), '.filter((p) => { p[0] = calls++ % 3; return true; })', sum, '.collect()'],
      () => [`.keyBy(${key()})`, `.mapValues(${number()})`, sum, '.collect()'],
      () => [`.keyBy(${key()})`, '.map((p) => { p[0] = calls++ % 3; return [p[0], 1]; })', sum, '.collect()'],
      () => [`.keyBy(${key()})`, '.flatMapValues(() => [1, 2])', sum, '.collect()'],
      () => [`.keyBy(${key()})`, '.reduceByKey((x) => x)', '.collect()'],
      () => [`.keyBy(${key()})`, '.countByKey()'],
      () => [`.map(${key()})`, this.of(['.countByValue()', '.distinct().collect()', `${sum}.collect()`, '.take(5)'])],
      () => [`.map(${number()})`, this.of(['.collect()', '.stats()', '.count()', '.top(3)'])],
      () => [
        `.flatMap(${closure((fill) => `${fill(TESTS)} ? [[${fill(KEYS)}, ${fill(NUMBERS)}]] : []`)})`,
        sum,
        '.collect()',
      ],
      () => [
        pair((fill) => `{ x: ${fill(KEYS)}, y: ${fill(NUMBERS)} }`),
        '.join(lookUp)',
        '.map(([k, [{ x, y }, z]]) => [k, x, y + z])',
        '.collect()',
      ],
      () => [
        pair((fill) => `{ x: ${fill(['$'])}, y: ${fill(NUMBERS)} }`),
        `.${this.of(['join', 'join', 'leftOuterJoin'])}(${this.of(['lookUp', 'totals'])})`,
        `.map(([k, [{ x, y }, z]]) => [${this.of(['x', 'k', '[k, x]', 'z'])}, y * z])`,
        this.of([`${sum}.collect()`, '.join(totals).collect()', '.count()']),
      ],
      () => [
        `.keyBy(${key()})`,
        this.of(['.join(lookUp)', '.join(totals)', '.subtractByKey(lookUp)']),
        this.of(['.countByKey()', '.keys().collect()', '.take(40)']),
      ],
      () => [pair((fill) => `{ n: 1, total: ${fill([...NUMBERS, '$'])} }`), this.of(OBJECT_COMBINERS), '.collect()'],
      () => [
        `.sortBy(${this.of([number, key])()}, ${direction()})`,
        this.of(['.glom().collect()', '.saveAsCsvFile(out)']),
      ],
      () => [`.sortBy(${number()}, ${direction()})`, `.map(${key()})`, '.collect()'],
      () => [this.of(['.count()', '.collect()', '.saveAsCsvFile(out)', '.saveAsCsvFile(out, { excel: true })'])],
    ])();
  }

  filters(record) {
    const filter = () => `.filter(${this.closure(record(), (fill) => fill(TESTS))})`;
    return [...this.sometimes(2, filter), ...this.sometimes(4, filter)];
  }

  onCsv() {
    const row = () => this.row();
    const source = `sc.csvFile(folder + '/${this.of(['large', 'large', 'small'])}.csv', { minPartitions: 2, ${this.of(CSV_OPTIONS)} })`;
    const start = [
      source,
      ...this.sometimes(6, () => '.cache()'),
      ...this.filters(row),
      ...this.sometimes(12, () => '.cache()'),
    ];
    if (this.random.below(4) > 0) return [...start, ...this.ending(row)];
    const shaped = this.closure(row(), (fill) => `{ p: ${fill(['$'])}, q: ${fill(['$'])}, s: ${fill(NUMBERS)} }`);
    const object = () => ({ parameter: 'o', cell: () => this.of(['o.p', 'o.q', 'o.s']) });
    return [...start, `.map(${shaped})`, ...this.filters(object), ...this.ending(object)];
  }

  onText() {
    const source = `sc.textFile(folder + '/${this.of(['ascii', 'wide'])}.txt', 2)`;
    const word = () => ({ parameter: 'w', cell: () => 'w' });
    if (this.random.below(2) === 0) {
      const lower = this.sometimes(5, () => '.map((l) => l.toLowerCase())');
      const ending = this.of([['.collect()'], ['.countByValue()'], this.ending(word)]);
      return [
        source,
        ...lower,
        `.flatMap((l) => ${this.of(WORD_SPLITS)})`,
        ...this.sometimes(4, () => '.filter((w) => w !== "a")'),
        ...ending,
      ];
    }
    const split = `l.split("${this.of([',', ' '])}")`;
    const cell = () => this.of(['f[0]', 'f[1]', 'f[1]', 'f[2]', 'f[3]', this.of(['f.length', 'f.at(-1)', 'f[0]'])]);
    const named = () => this.of(['x', 'y']);
    const skip = this.sometimes(3, () => '.filter((l) => !l.startsWith("w"))');
    const parts = () =>
      this.of([
        { parameter: 'f', cell },
        { parameter: '[x, , y]', cell: named },
      ]);
    const line = () =>
      this.of([
        { parameter: 'l', start: `const f = ${split};`, cell },
        { parameter: 'l', start: `const [x, y] = ${split};`, cell: named },
        { parameter: 'l', cell: () => this.of([`${split}[1]`, `${split}[0]`, 'l.split("\\t")[0]']) },
      ]);
    const record = this.of([parts, line]);
    return [
      source,
      ...skip,
      ...(record === parts ? [`.map((l) => ${split})`] : []),
      ...this.filters(record),
      ...this.ending(record),
    ];
  }
}

/** A job that prints a line for each chain: a digest of its result and of its files, or its error. */
export function randomJob(random, count) {
  const writer = new Writer(random);
  const chains = Array.from({ length: count }, () =>
    (random.below(3) === 0 ? writer.onText() : writer.onCsv()).join('\n  '),
  );
  const source = `${PRELUDE}
export default async function (sc, [folder, outputs]) {
  const lookUp = sc.parallelize(['a', 'né', 'k1', 'k1', '3', 7, ''].map((key, index) => [key, index]), 2);
  const totals = lookUp.reduceByKey((x, y) => x + y);
  const chains = [${chains.map((chain) => `\n(out) => ${chain}`)}];
  for (const [index, chain] of chains.entries()) {
    const out = outputs + '/' + index;
    try {
      const result = await chain(out);
      const parts = result === undefined ? readdirSync(out).map((name) => readFileSync(out + '/' + name, 'latin1')) : [];
      const text = inspect(result, { depth: 9, maxArrayLength: null, maxStringLength: null, breakLength: Infinity });
      console.log(JSON.stringify({ digest: createHash('sha1').update(text + parts.join('|')).digest('hex') }));
    } catch (error) {
      console.log(JSON.stringify({ error: [error.message, error.place] }));
    }
  }
}`;
  return { source, chains };
}
