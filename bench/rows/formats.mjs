import { checkAgainstQuery } from '../checks/same-as-query.mjs';
import { groups, groupsAsText } from '../data/groups.mjs';
import { argv, duckdb, polars, tspark } from '../harness/tools.mjs';

const queryOver = (reader) => `SELECT id3, sum(v1) AS sum_v1, avg(v3) AS mean_v3 FROM ${reader}($1) GROUP BY id3`;
const planOver = (scan) =>
  `pl.${scan}(path).group_by("id3").agg(sum_v1=pl.col("v1").sum(), mean_v3=pl.col("v3").mean())`;

const G = { dataset: groups, size: { rows: 10_000_000 } };
const G3 = { dataset: groupsAsText, size: { rows: 3_000_000 } };

/** A sum and a mean by id3, from the data's file of this name. */
function groupsFrom(name, data, target, reader, scan) {
  return {
    name,
    ...data,
    tools: {
      tspark: {
        command: ({ paths, result }) =>
          tspark(argv`submit group-agg ${paths[name]} --key id3 --agg sum:v1,mean:v3 --output ${result}`),
      },
      duckdb: { target, command: ({ paths, result }) => duckdb(queryOver(reader), result, [paths[name]]) },
      polars: { target, command: ({ paths, result }) => polars(planOver(scan), result, paths[name]) },
    },
    check: ({ paths, result }) => checkAgainstQuery(result, queryOver('read_csv'), 1, paths.csv),
  };
}

export const parquet = groupsFrom('parquet', G, 1.3, 'read_parquet', 'scan_parquet');
export const jsonl = groupsFrom('jsonl', G3, 1, 'read_json', 'scan_ndjson');
export const gzip = groupsFrom('gzip', G3, 1.2, 'read_csv', 'scan_csv');
