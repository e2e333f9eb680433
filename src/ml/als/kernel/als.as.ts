// The kernel's entry points. workspace.ts declares them for TypeScript, and twins.ts does the same work plainly.
import { columns, firstEntry, stride } from './problem.as';
import { scoreUsers } from './scores.as';
import { selectBest } from './select.as';

export { setBiases } from './biases.as';
export { triangleBytes } from './cholesky.as';
export { solveEquations, solveRows } from './direct.as';
export { addGram, sumEquations } from './equations.as';
export { refineRows } from './gradient.as';
export { predict, setMatrix, setObjective, squaredError } from './problem.as';
export { packItems } from './scores.as';

/**
 * Finds the best items of the users `from..to`, leaving out those in the user's row of the matrix. Each user gets
 * `wanted` places, and -1 fills those that no item is left for.
 */
export function recommend(
  from: u32,
  to: u32,
  users: u32,
  panels: u32,
  items: u32,
  wanted: u32,
  scratch: u32,
  bestItems: u32,
  bestScores: u32,
): void {
  const padded = (items + 31) & ~31;
  let scores = scratch + (padded << 3);
  scoreUsers(users + from * (stride << 2), to - from, panels, padded, scores);
  for (let user = from; user < to; user++, scores += padded << 2) {
    for (let item = items; item < padded; item++) store<f32>(scores + (item << 2), f32.NEGATIVE_INFINITY);
    for (let entry = firstEntry(user), end = firstEntry(user + 1); entry < end; entry++) {
      store<f32>(scores + (load<u32>(columns + (entry << 2)) << 2), f32.NEGATIVE_INFINITY);
    }
    const list = (user * wanted) << 2;
    let place = selectBest(scores, padded, wanted, scratch, bestItems + list, bestScores + list);
    for (; place < wanted; place++) store<i32>(bestItems + list + (place << 2), -1);
  }
}
