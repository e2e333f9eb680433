// On Spark: the Hive script, and then tables and Parquet in both directions. Argument: a warehouse that DuckDB wrote.
import assert from 'node:assert/strict';
import groupAgg from '../../jobs/group-agg.ts';
import { ROWS, spark } from './hive-script.mjs';

const theirs = await spark.read.parquet(`${process.argv[2]}/shop.db/t`);
assert.deepEqual(await theirs.collect(), ROWS);

await spark.createDataFrame(ROWS, theirs.schema).write.partitionBy('id').saveAsTable('shop.parts');
const group = (...args) => groupAgg(spark.sparkContext, args);
await group('table:shop.t', '--key', 'tags,ok', '--agg', 'sum:id', '--output', 'groups.parquet');
await group('groups.parquet', '--key', 'tags', '--agg', 'sum:sum_id', '--output', 'table:shop.groups');

await spark.sql('create table shop.keyed using parquet partitioned by (id) as select 0L as count, 0L as id');
await group('table:shop.t', '--key', 'id', '--output', 'table:shop.keyed', '--overwrite');
assert.equal(await (await spark.sql('show partitions shop.keyed')).count(), ROWS.length);
