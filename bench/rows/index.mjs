import als from './als.mjs';
import alsCluster from './als-cluster.mjs';
import alsFull from './als-full.mjs';
import alsWide from './als-wide.mjs';
import dbscan from './dbscan.mjs';
import { gzip, jsonl, parquet } from './formats.mjs';
import { frame, tpch } from './frames.mjs';
import { groupRows, where } from './groups.mjs';
import join from './join.mjs';
import joinLr from './join-lr.mjs';
import joinLrFull from './join-lr-full.mjs';
import lda from './lda.mjs';
import lr from './lr.mjs';
import { manyGzippedFiles, manySmallFiles } from './many-files.mjs';
import { ownJoin, ownSort, ownSum } from './own.mjs';
import set from './set.mjs';
import setFull from './set-full.mjs';
import start from './start.mjs';
import sum from './sum.mjs';
import sumsOnCluster from './sum-cluster.mjs';
import sumHex from './sum-hex.mjs';
import toParquet from './to-parquet.mjs';
import words from './words.mjs';

export const STANDARD_ROWS = [
  start,
  sum,
  set,
  sumHex,
  ...groupRows,
  where,
  ownSum,
  ownSort,
  ownJoin,
  parquet,
  toParquet,
  jsonl,
  gzip,
  manySmallFiles,
  manyGzippedFiles,
  frame,
  tpch,
  words,
  als,
  alsWide,
  join,
  joinLr,
  lr,
  lda,
  dbscan,
  ...sumsOnCluster,
  alsCluster,
];
export const ROWS = [...STANDARD_ROWS, alsFull, joinLrFull, setFull];
