// A job that checks what has no recorded answer: rows in and out, closures, caches, samples and refusals. Any master.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { functions as F, SparkSession, Window } from 'tspark/sql';
import { aggregate, parseAggregate, readTable } from 'tspark/table';

const spark = SparkSession.builder().getOrCreate();
const sc = spark.sparkContext;
const valuesOf = async (frame) => (await frame.collect()).map((row) => Object.values(row).join(' '));
const people = spark.createDataFrame(
  [
    [1, 'Ann', null],
    [2, 'Bo', 1],
    [3, 'Cy', 1],
  ],
  'id int, name string, boss int',
);

const CHECKS = {
  async 'values of every type pass through queries, tasks and closures'() {
    const schema =
      // biome-ignore lint/suspicious/noTemplateCurlyInString: Spark would fill in such a variable
      'n bigint, x double, `a${b}` string, p decimal(25,2), t timestamp, b binary, l array<bigint>, m map<int,string>, s struct<x:double,d:date>';
    const rows = [
      [
        2n ** 62n + 1n,
        Number.NaN,
        '',
        '12345678901234567890.12',
        new Date(1234),
        Uint8Array.of(0, 92, 255),
        [2n ** 60n + 1n, null],
        new Map([[1, '']]),
        { x: -Infinity, d: new Date(0) },
      ],
      // biome-ignore lint/suspicious/noTemplateCurlyInString: as above
      [-1n, 0.1, "'; --\\${x}\n", '-0.50', new Date(-1), new Uint8Array(0), [], new Map(), { x: null, d: null }],
      Array(9).fill(null),
    ];
    const inline = spark.createDataFrame(rows, schema);
    const staged = spark.createDataFrame(sc.parallelize(rows, 2), schema);
    const copied = staged.select(staged.dtypes.map(([name, type]) => F.udf((value) => value, type)(name).alias(name)));
    for (const found of [inline.collect(), staged.collect(), inline.rdd.collect(), copied.collect()]) {
      assert.deepEqual((await found).map(Object.values), rows);
    }
  },

  async 'types come from every row'() {
    const records = sc.parallelize([{ id: 1 }, { id: 2.5, tags: ['a'] }], 2);
    assert.deepEqual((await spark.createDataFrame(records)).dtypes, [
      ['id', 'double'],
      ['tags', 'array<string>'],
    ]);
    assert.deepEqual(await spark.createDataFrame(sc.parallelize([['a', 1]], 1), ['k', 'v']).collect(), [
      { k: 'a', v: 1n },
    ]);
    await assert.rejects(
      spark.createDataFrame([{ id: 1, nmae: 'x' }], 'id int, name string').collect(),
      /No row has the column name/,
    );
    writeFileSync('late.csv', `n,x,day,zip\n${'1,1,2024-01-31,10\n'.repeat(30_000)}2,2.5,,007\n`);
    const late = await spark.read.csv('late.csv', { inferSchema: true });
    assert.deepEqual(
      late.dtypes.map(([, type]) => type),
      ['int', 'double', 'date', 'string'],
    );
    assert.deepEqual(await late.first(), { n: 1, x: 1, day: new Date('2024-01-31'), zip: '10' });
    assert.deepEqual(await valuesOf(late.agg(F.sum('x'), F.count('day'))), ['30002.5 30000']);
  },

  async 'a closure keeps rows beside their results'() {
    const label = F.udf((id) => `#${id}`);
    const rows = spark
      .range(20_000)
      .withColumn('label', label('id'))
      .withColumn('size', F.udf((text) => text.length, 'int')('label'));
    assert.equal(
      await rows
        .where(
          F.col('label')
            .equalTo(F.concat(F.lit('#'), 'id'))
            .and(F.col('size').equalTo(F.length('label'))),
        )
        .count(),
      20_000,
    );
  },

  async 'a closure in the condition of a join sees only the pairs that pass the rest of it'() {
    const evenMatch = F.udf((a, b) => {
      if (a !== b) throw new Error(`${a} met ${b}`);
      return a % 2n === 0n;
    }, 'boolean');
    const [left, right] = ['a', 'b'].map((name) => spark.range(10).toDF(name));
    assert.equal(await left.join(right, F.col('a').equalTo(F.col('b')).and(evenMatch('a', 'b'))).count(), 5);
  },

  async 'the columns of a self-join stay apart'() {
    const bosses = people.where('boss is null');
    const joined = people.join(bosses, people.col('boss').equalTo(bosses.col('id')));
    assert.deepEqual(await valuesOf(joined.select(people.col('name'), bosses.col('name')).sort(people.col('id'))), [
      'Bo Ann',
      'Cy Ann',
    ]);
    assert.equal(await people.join(people, people.col('id').equalTo(people.col('id'))).count(), 3);
    assert.throws(() => people.crossJoin(people).select(people.col('id')), /AMBIGUOUS_REFERENCE/);
    assert.throws(() => people.select('nmae'), {
      message: /no column nmae/,
      remedy: /Did you mean name/,
      stack: /behaviour/,
    });
  },

  async 'a split has each row once, in whatever order they come'() {
    const rows = spark.range(4000).select(F.col('id').mod(1000).alias('k'));
    const [most, rest] = rows.randomSplit([3, 1], 7);
    assert.ok(Math.abs((await most.count()) - 3000) < 120);
    assert.ok(await rows.exceptAll(most).exceptAll(rest).union(most.union(rest).exceptAll(rows)).isEmpty());
    assert.ok(await rows.orderBy(F.desc('k')).sample(0.75, 7).exceptAll(most).isEmpty());
    assert.ok(Math.abs((await rows.sample(true, 2, 1).count()) - 8000) < 400);
  },

  async 'helpers for groups, missing values and statistics'() {
    assert.deepEqual(await people.groupBy().pivot('boss').count().collect(), [{ null: 1n, 1: 2n }]);
    assert.deepEqual(await valuesOf(people.orderBy(F.desc('id')).dropDuplicates('boss').select('name')), ['Cy', 'Ann']);
    assert.deepEqual(await valuesOf(people.na.replace({ Bo: 'Bob' }).na.fill({ boss: 0 })), [
      '1 Ann 0',
      '2 Bob 1',
      '3 Cy 1',
    ]);
    assert.deepEqual(await valuesOf(people.describe('id')), ['count 3', 'mean 2.0', 'stddev 1.0', 'min 1', 'max 3']);
    assert.deepEqual(await people.stat.approxQuantile('id', [0, 0.5, 1], 0), [1, 2, 3]);
    assert.ok(Math.abs((await people.stat.corr('id', 'boss')) - Math.sqrt(3) / 2) < 1e-12);
    assert.deepEqual(await valuesOf((await people.stat.crosstab('boss', 'name')).sort('boss_name')), [
      '1 0 1 1',
      'null 1 0 0',
    ]);
    assert.deepEqual(await valuesOf(people.select(F.sum('id').over(Window.orderBy('id').rowsBetween(-1, 0)))), [
      '1',
      '3',
      '5',
    ]);
  },

  async 'a cache is computed once, and keys share a partition'() {
    const drawn = spark.range(3).select(F.rand().alias('r')).cache();
    const first = await drawn.collect();
    const streamed = [];
    for await (const row of drawn.toLocalIterator()) streamed.push(row);
    assert.deepEqual(streamed, first);
    assert.equal(drawn.unpersist().isCached, false);
    const parts = await people
      .repartition(3, 'boss')
      .rdd.mapPartitions((rows) => [[...rows].map(({ id }) => id).join()])
      .collect();
    assert.deepEqual([parts.length, parts.includes('2,3')], [3, true]);
  },

  async 'writers and readers'() {
    await people.write.partitionBy('boss').option('sep', ';').csv('by-boss');
    await people.limit(1).write.mode('append').partitionBy('boss').csv('by-boss', { header: false });
    const parts = readdirSync('by-boss/boss=1').map((name) => readFileSync(`by-boss/boss=1/${name}`, 'utf8'));
    assert.equal(parts.join('').replaceAll('\nid;name', ''), 'id;name\n2;Bo\n3;Cy\n');
    assert.equal(readdirSync('by-boss/boss=__HIVE_DEFAULT_PARTITION__').length, 2);
    await people.write.json('lines');
    assert.deepEqual((await spark.read.format('json').load('lines')).columns, ['boss', 'id', 'name']);
    const whole = people.where('id = 1').select('boss', F.col('id').cast('double'));
    await Promise.all([whole.write.json('whole-json'), whole.write.csv('whole-csv')]);
    assert.equal(readFileSync('whole-json/part-00000', 'utf8'), '{"id":1.0}\n');
    assert.equal(readFileSync('whole-csv/part-00000', 'utf8'), 'boss,id\n,1.0\n');
    for (const mode of ['error', 'append', 'ignore'])
      await people.write.mode(mode).partitionBy('boss').parquet('parts');
    assert.equal(await (await spark.read.parquet('parts')).count(), 6);
    await people.write.saveAsTable('people');
    await people.limit(1).write.insertInto('people');
    assert.deepEqual(
      await valuesOf(await spark.sql('select count(*) from people where name = :name', { name: 'Ann' })),
      ['2'],
    );
    await people.write.partitionBy('boss').saveAsTable('teams');
    await spark.sql('alter table teams drop partition (boss = 1)');
    assert.equal(await (await spark.table('teams')).count(), 1);
    await assert.rejects(spark.read.csv('late.csv', { inferschma: true }), /no option inferschma/);
    await assert.rejects(people.select(F.col('id').divide(0)).write.csv('failed'), /DIVIDE_BY_ZERO/);
    assert.equal(existsSync('failed'), false);
  },

  async 'verbs take a DataFrame, and give one'() {
    const totals = await aggregate(sc, people, { keys: ['boss'], aggregates: [parseAggregate('sum:id')] });
    assert.deepEqual(await valuesOf((await spark.createDataFrame(totals)).sort('boss')), [' 1', '1 5']);
    assert.equal(
      await spark
        .createDataFrame(await readTable(sc, 'late.csv'))
        .where('x > 2')
        .count(),
      1,
    );
  },
};

for (const [name, check] of Object.entries(CHECKS)) {
  await check().catch((error) => console.log(`${name}: ${error.stack}`));
}

const sales = await spark.read.csv('sales.csv', { inferSchema: true });
await sales
  .where(F.col('qty').gt(2))
  .withColumn('total', F.expr('qty * price'))
  .groupBy('city', 'shop')
  .agg(F.sum('total').alias('revenue'))
  .withColumn('place', F.rank().over(Window.partitionBy('city').orderBy(F.desc('revenue'))))
  .orderBy('city', 'place')
  .show();
