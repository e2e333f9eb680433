import { join } from 'node:path';
import { type Address, KernelWorkspace } from '../../../task/workspace.js';

/** The exports of als.as.ts. */
interface Exports {
  triangleBytes(): number;
  setObjective(rank: number, implicit: boolean, alpha: number, lambda: number, damping: number): void;
  setBiases(isOn: boolean, biasAt: number, constantAt: number, centre: number, damping: number): void;
  setMatrix(offsets: Address, columns: Address, values: Address, columnFactors: Address): void;
  predict(from: number, to: number, rowFactors: Address, scores: Address): void;
  squaredError(from: number, to: number, rowFactors: Address): number;
  addGram(from: number, to: number, factors: Address, equation: Address): void;
  sumEquations(from: number, to: number, base: Address, equations: Address): void;
  solveEquations(count: number, nonnegative: boolean, equations: Address, triangle: Address, factors: Address): void;
  solveRows(
    from: number,
    to: number,
    base: Address,
    nonnegative: boolean,
    equations: Address,
    triangle: Address,
    factors: Address,
  ): void;
  refineRows(from: number, to: number, gram: Address, steps: number, factors: Address): void;
  packItems(factors: Address, count: number, padded: number, panels: Address): void;
  recommend(
    from: number,
    to: number,
    users: Address,
    panels: Address,
    items: number,
    wanted: number,
    scratch: Address,
    bestItems: Address,
    bestScores: Address,
  ): void;
}

export class Workspace extends KernelWorkspace<Exports> {
  static use<T>(work: (workspace: Workspace) => T): T {
    return new Workspace(join(__dirname, 'als.wasm'), 'One block of ratings and its factors').run(work);
  }
}
