// The loops of a training pass, over the segments of features/segment.ts. workspace.ts stages their arguments, and
// plain-sweep.ts is their twin. Every argument of type usize is an address.

/** What a sweep does with a value x of feature f in row r. */
const MULTIPLY = 0; // perRow[r] += x * perFeature[f]
const ACCUMULATE = 1; // perFeature[f] += x * perRow[r]
const MEASURE = 2; // adds x, with the weight perRow[r], to the four numbers of f

/** This many factors of at most 2 cannot overflow. */
const FACTORS_PER_LOGARITHM = 512;

/** The sum of the derivatives that `logisticLoss` last gave. */
export let derivativeSum: f64 = 0;

// biome-ignore format: a table of the cases
export function sweepSparse(
  action: i32, rows: i32, perRow: usize, perFeature: usize,
  offsets: usize, ids: usize, idBytes: i32, codes: usize, codeBytes: i32, levels: usize,
): void {
  const shape = idBytes * 10 + codeBytes;
  if (shape === 21) sparse<u16, u8>(action, rows, perRow, perFeature, offsets, ids, codes, levels);
  if (shape === 22) sparse<u16, u16>(action, rows, perRow, perFeature, offsets, ids, codes, levels);
  if (shape === 28) sparse<u16, f64>(action, rows, perRow, perFeature, offsets, ids, codes, levels);
  if (shape === 41) sparse<u32, u8>(action, rows, perRow, perFeature, offsets, ids, codes, levels);
  if (shape === 42) sparse<u32, u16>(action, rows, perRow, perFeature, offsets, ids, codes, levels);
  if (shape === 48) sparse<u32, f64>(action, rows, perRow, perFeature, offsets, ids, codes, levels);
}

export function sweepCategory(action: i32, rows: i32, perRow: usize, perFeature: usize, ids: usize, bytes: i32): void {
  if (bytes === 2) category<u16>(action, rows, perRow, perFeature, ids);
  else category<u32>(action, rows, perRow, perFeature, ids);
}

// biome-ignore format: like sweepSparse
export function sweepNumber(
  action: i32, rows: i32, perRow: usize, perFeature: usize, codes: usize, codeBytes: i32, levels: usize,
): void {
  if (codeBytes === 1) numeric<u8>(action, rows, perRow, perFeature, codes, levels);
  else if (codeBytes === 2) numeric<u16>(action, rows, perRow, perFeature, codes, levels);
  else numeric<f64>(action, rows, perRow, perFeature, codes, levels);
}

// biome-ignore format: like sweepSparse
function sparse<Id, Code>(
  action: i32, rows: i32, perRow: usize, perFeature: usize, offsets: usize, ids: usize, codes: usize, levels: usize,
): void {
  if (action === MULTIPLY) multiplySparse<Id, Code>(rows, perRow, perFeature, offsets, ids, codes, levels);
  else if (action === ACCUMULATE) accumulateSparse<Id, Code>(rows, perRow, perFeature, offsets, ids, codes, levels);
  else measureSparse<Id, Code>(rows, perRow, perFeature, offsets, ids, codes, levels);
}

// biome-ignore format: like sweepSparse
function multiplySparse<Id, Code>(
  rows: i32, perRow: usize, weights: usize, offsets: usize, ids: usize, codes: usize, levels: usize,
): void {
  for (const last = perRow + (rows << 3); perRow < last; perRow += 8, offsets += 4) {
    let left = load<i32>(offsets, 4) - load<i32>(offsets);
    // Two sums, so that one addition need not wait for the other.
    let even = load<f64>(perRow);
    let odd = 0.0;
    for (; left >= 4; left -= 4, ids += 4 * sizeof<Id>(), codes += 4 * sizeof<Code>()) {
      even += valueAt<Code>(codes, levels, 0) * load<f64>(weights + (idAt<Id>(ids, 0) << 3));
      odd += valueAt<Code>(codes, levels, 1) * load<f64>(weights + (idAt<Id>(ids, 1) << 3));
      even += valueAt<Code>(codes, levels, 2) * load<f64>(weights + (idAt<Id>(ids, 2) << 3));
      odd += valueAt<Code>(codes, levels, 3) * load<f64>(weights + (idAt<Id>(ids, 3) << 3));
    }
    if (left > 0) even += valueAt<Code>(codes, levels, 0) * load<f64>(weights + (idAt<Id>(ids, 0) << 3));
    if (left > 1) odd += valueAt<Code>(codes, levels, 1) * load<f64>(weights + (idAt<Id>(ids, 1) << 3));
    if (left > 2) even += valueAt<Code>(codes, levels, 2) * load<f64>(weights + (idAt<Id>(ids, 2) << 3));
    ids += left * sizeof<Id>();
    codes += left * sizeof<Code>();
    store<f64>(perRow, even + odd);
  }
}

// biome-ignore format: like sweepSparse
function accumulateSparse<Id, Code>(
  rows: i32, perRow: usize, sums: usize, offsets: usize, ids: usize, codes: usize, levels: usize,
): void {
  for (const last = perRow + (rows << 3); perRow < last; perRow += 8, offsets += 4) {
    let left = load<i32>(offsets, 4) - load<i32>(offsets);
    const ofRow = load<f64>(perRow);
    for (; ofRow !== 0 && left >= 4; left -= 4, ids += 4 * sizeof<Id>(), codes += 4 * sizeof<Code>()) {
      add(sums + (idAt<Id>(ids, 0) << 3), ofRow * valueAt<Code>(codes, levels, 0));
      add(sums + (idAt<Id>(ids, 1) << 3), ofRow * valueAt<Code>(codes, levels, 1));
      add(sums + (idAt<Id>(ids, 2) << 3), ofRow * valueAt<Code>(codes, levels, 2));
      add(sums + (idAt<Id>(ids, 3) << 3), ofRow * valueAt<Code>(codes, levels, 3));
    }
    for (let at = 0; ofRow !== 0 && at < left; at++) {
      add(sums + (idAt<Id>(ids, at) << 3), ofRow * valueAt<Code>(codes, levels, at));
    }
    ids += left * sizeof<Id>();
    codes += left * sizeof<Code>();
  }
}

// biome-ignore format: like sweepSparse
function measureSparse<Id, Code>(
  rows: i32, perRow: usize, moments: usize, offsets: usize, ids: usize, codes: usize, levels: usize,
): void {
  for (const last = perRow + (rows << 3); perRow < last; perRow += 8, offsets += 4) {
    const weight = load<f64>(perRow);
    for (let at = load<i32>(offsets), end = load<i32>(offsets, 4); at < end; at++) {
      inline.always(measure(moments + (idAt<Id>(ids, at) << 5), valueAt<Code>(codes, levels, at), weight));
    }
  }
}

function category<Id>(action: i32, rows: i32, perRow: usize, perFeature: usize, ids: usize): void {
  if (action === MULTIPLY) {
    for (let row = 0; row < rows; row++) add(perRow + (row << 3), load<f64>(perFeature + (idAt<Id>(ids, row) << 3)));
  } else if (action === MEASURE) {
    for (let row = 0; row < rows; row++) {
      measure(perFeature + (idAt<Id>(ids, row) << 5), 1, load<f64>(perRow + (row << 3)));
    }
  } else {
    for (let row = 0; row < rows; row++) add(perFeature + (idAt<Id>(ids, row) << 3), load<f64>(perRow + (row << 3)));
  }
}

function numeric<Code>(action: i32, rows: i32, perRow: usize, feature: usize, codes: usize, levels: usize): void {
  if (action === MULTIPLY) {
    const weight = load<f64>(feature);
    for (let row = 0; row < rows; row++) add(perRow + (row << 3), weight * valueAt<Code>(codes, levels, row));
  } else if (action === MEASURE) {
    for (let row = 0; row < rows; row++) {
      measure(feature, valueAt<Code>(codes, levels, row), load<f64>(perRow + (row << 3)));
    }
  } else {
    let sum = 0.0;
    for (let row = 0; row < rows; row++) sum += load<f64>(perRow + (row << 3)) * valueAt<Code>(codes, levels, row);
    add(feature, sum);
  }
}

/** Keeps Σw, a first value s, Σw(x − s) and Σw(x − s)². Measuring from s keeps a small spread of large values exact. */
function measure(moments: usize, value: f64, weight: f64): void {
  if (weight === 0) return;
  if (load<f64>(moments) === 0) store<f64>(moments, value, 8);
  const deviation = value - load<f64>(moments, 8);
  add(moments, weight);
  add(moments + 16, weight * deviation);
  add(moments + 24, weight * deviation * deviation);
}

/**
 * Returns the sum of the rows' log losses, and replaces each margin by its loss's derivative. A row's label is an index
 * into `signs`, which holds 1, -1, or 0 for a row to leave out. `weights` may be 0, for none. Rows go two at a time, so
 * an odd number must be followed by a row to leave out.
 */
export function logisticLoss(rows: i32, margins: usize, labels: usize, signs: usize, weights: usize): f64 {
  const one = f64x2.splat(1);
  const zero = f64x2.splat(0);
  let losses = zero;
  let derivatives = zero;
  for (let from = 0; from < rows; from += 2 * FACTORS_PER_LOGARITHM) {
    const to = min(rows, from + 2 * FACTORS_PER_LOGARITHM);
    // Without weights, one logarithm of a product stands for many.
    let product = one;
    for (let row = from; row < to; row += 2) {
      const sign = f64x2(valueAt<u8>(labels, signs, row), valueAt<u8>(labels, signs, row + 1));
      const against = f64x2.neg(f64x2.mul(sign, v128.load(margins + (row << 3))));
      const tail = f64x2.mul(f64x2.abs(sign), inline.always(expOfNegative(f64x2.neg(f64x2.abs(against)))));
      const total = f64x2.add(one, tail);
      const wrong = f64x2.div(v128.bitselect(one, tail, f64x2.gt(against, zero)), total);
      let derivative = f64x2.neg(f64x2.mul(sign, wrong));
      let loss = f64x2.pmax(against, zero);
      if (weights === 0) {
        product = f64x2.mul(product, total);
      } else {
        const weight = v128.load(weights + (row << 3));
        loss = f64x2.mul(weight, f64x2.add(loss, logarithms(total)));
        derivative = f64x2.mul(weight, derivative);
      }
      losses = f64x2.add(losses, loss);
      derivatives = f64x2.add(derivatives, derivative);
      v128.store(margins + (row << 3), derivative);
    }
    losses = f64x2.add(losses, logarithms(product));
  }
  derivativeSum = f64x2.extract_lane(derivatives, 0) + f64x2.extract_lane(derivatives, 1);
  return f64x2.extract_lane(losses, 0) + f64x2.extract_lane(losses, 1);
}

function logarithms(pair: v128): v128 {
  return f64x2(Math.log(f64x2.extract_lane(pair, 0)), Math.log(f64x2.extract_lane(pair, 1)));
}

/** eˣ = 2ᵏ·eʳ with |r| ≤ ln 2 / 2, where a Taylor series to r¹¹ is right to 14 digits. */
function expOfNegative(x: v128): v128 {
  const clamped = f64x2.pmax(x, f64x2.splat(-700));
  // Adding this rounds to a whole number, and leaves k + 1023 in the lowest bits.
  const rounder = f64x2.splat(6755399441055744 + 1023.0);
  const shifted = f64x2.add(f64x2.mul(clamped, f64x2.splat(Math.LOG2E)), rounder);
  const r = f64x2.sub(clamped, f64x2.mul(f64x2.sub(shifted, rounder), f64x2.splat(Math.LN2)));
  const r2 = f64x2.mul(r, r);
  const r4 = f64x2.mul(r2, r2);
  const low = f64x2.add(line(1, 1, r), f64x2.mul(r2, line(1 / 2.0, 1 / 6.0, r)));
  const middle = f64x2.add(line(1 / 24.0, 1 / 120.0, r), f64x2.mul(r2, line(1 / 720.0, 1 / 5040.0, r)));
  const high = f64x2.add(line(1 / 40320.0, 1 / 362880.0, r), f64x2.mul(r2, line(1 / 3628800.0, 1 / 39916800.0, r)));
  const series = f64x2.add(low, f64x2.mul(r4, f64x2.add(middle, f64x2.mul(r4, high))));
  return f64x2.mul(series, i64x2.shl(shifted, 52));
}

function line(constant: f64, slope: f64, x: v128): v128 {
  return f64x2.add(f64x2.splat(constant), f64x2.mul(f64x2.splat(slope), x));
}

function idAt<Id>(ids: usize, index: i32): usize {
  return usize(load<Id>(ids + (index << alignof<Id>())));
}

function valueAt<Code>(codes: usize, levels: usize, index: i32): f64 {
  if (isFloat<Code>()) return load<f64>(codes + (index << 3));
  return load<f64>(levels + (usize(load<Code>(codes + (index << alignof<Code>()))) << 3));
}

function add(address: usize, term: f64): void {
  store<f64>(address, load<f64>(address) + term);
}
