// Arguments of type usize are addresses. Each function reads `input` up to `end`, writes from `output` on, and returns
// the end of what it wrote, or 0 for input that makes no sense. It may touch up to 64 bytes past either end.
export { decodeDeltas } from './deltas.as';
export { decompressLz4 } from './lz4.as';
export { parseDates, parseDecimals, parseTimestamps } from './parse.as';
export { findCells, storeCells, storeNumbers } from './plain.as';
export { decodeRuns, encodeRuns, lookUpNumbers } from './runs.as';
export { compressSnappy, decompressSnappy } from './snappy.as';
export { spellDates, spellDecimals, spellTimes, spellTimestamps, splitInstants } from './spell.as';
