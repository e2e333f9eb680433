import { TsparkError } from '../../../base/errors.js';
import { inRuns } from '../../../task/workspace.js';
import { rowCount, type SparseRows } from '../../core/sparse-rows.js';
import { type Objective, strideOf } from '../parameters.js';
import { Workspace } from './workspace.js';

/** Factors in the kernel's memory. */
export interface Placed {
  readonly address: number;
  readonly count: number;
}

/** Equations are solved this many at a time. */
const LANES = 8;
const RUN_ROWS = 8 * LANES;

/** Doubles in one normal equation: the square A, of which the lower triangle counts, then b, then the count. */
export function equationLength(rank: number): number {
  return (strideOf(rank) + 1) * strideOf(rank) + 2;
}

/** The arithmetic of ALS, on one sparse matrix at a time. A Gram matrix has the form of an equation. */
export class Solver {
  private readonly factorBytes: number;
  private readonly equationBytes: number;
  private readonly kernel: Workspace['kernel'];
  private rows = 0;
  private entries = 0;

  private constructor(
    readonly objective: Objective,
    private readonly workspace: Workspace,
  ) {
    const { rank, implicit, alpha, lambda, damping, biases, biasDamping, mean = 0 } = objective;
    this.factorBytes = strideOf(rank) * 4;
    this.equationBytes = equationLength(rank) * 8;
    this.kernel = workspace.kernel;
    this.kernel.setObjective(rank, implicit, alpha, lambda, damping);
    if (objective.forUsers) this.kernel.setBiases(biases, rank - 2, rank - 1, 0, biasDamping);
    else this.kernel.setBiases(biases, rank - 1, rank - 2, mean, biasDamping);
  }

  static use<T>(objective: Objective, work: (solver: Solver) => T): T {
    return Workspace.use((workspace) => work(new Solver(objective, workspace)));
  }

  /** Puts `count` factors in the kernel, piece after piece. Those that the pieces do not reach are zero. */
  placeAll(count: number, pieces: Iterable<Float32Array>): Placed {
    const placed = this.roomFor(count);
    let address = placed.address;
    for (const piece of pieces) {
      this.workspace.write(address, piece);
      address += piece.byteLength;
    }
    new Uint8Array(this.workspace.buffer).fill(0, address, placed.address + count * this.factorBytes);
    return placed;
  }

  place(factors: Float32Array): Placed {
    return this.placeAll(factors.byteLength / this.factorBytes, [factors]);
  }

  read({ address, count }: Placed): Float32Array {
    return new Float32Array(this.workspace.read(address, count * this.factorBytes));
  }

  /** Sets the matrix that the methods below work on. */
  load(matrix: SparseRows, columnFactors: Placed): void {
    const [offsets, columns, values] = [matrix.offsets, matrix.columns, matrix.values].map((array) =>
      this.workspace.put(array),
    );
    this.kernel.setMatrix(offsets, columns, values, columnFactors.address);
    this.rows = rowCount(matrix);
    this.entries = matrix.columns.length;
  }

  /** The best factor for each row. Implicit feedback needs the Gram matrix of all column factors, in every block. */
  solve(gram: Float64Array | undefined): Placed {
    const base = this.workspace.put(gram ?? new Uint8Array(this.equationBytes));
    const equations = this.workspace.allocate(LANES * this.equationBytes);
    const triangle = this.workspace.allocate(this.kernel.triangleBytes());
    const factors = this.roomFor(this.rows);
    inRuns(this.rows, RUN_ROWS, (from, to) =>
      this.kernel.solveRows(from, to, base, this.objective.nonnegative, equations, triangle, factors.address),
    );
    return factors;
  }

  /** Moves `factors` towards what `solve` gives, by at most `steps` of conjugate gradient. */
  refine(gram: Float64Array | undefined, factors: Placed, steps: number): Placed {
    const square = gram === undefined ? 0 : this.workspace.put(fullSquare(gram, strideOf(this.objective.rank)));
    inRuns(this.rows, RUN_ROWS, (from, to) => this.kernel.refineRows(from, to, square, steps, factors.address));
    return factors;
  }

  /**
   * Each row's equation, without a Gram matrix, for a matrix that is the sum of `parts`. Those of several blocks add up.
   * `visit` is called while each part is loaded.
   */
  sumEquations(parts: readonly SparseRows[], columnFactors: Placed, visit?: () => void): Float64Array {
    const bytes = rowCount(parts[0]) * this.equationBytes;
    const equations = this.workspace.put(new Uint8Array(bytes));
    for (const part of parts) {
      this.workspace.briefly(() => {
        this.load(part, columnFactors);
        for (let row = 0, at = equations; row < this.rows; row++, at += this.equationBytes) {
          this.kernel.sumEquations(row, row + 1, at, at);
        }
        visit?.();
      });
    }
    return new Float64Array(this.workspace.read(equations, bytes));
  }

  solveEquations(sums: Float64Array): Placed {
    const count = sums.byteLength / this.equationBytes;
    const equations = this.workspace.allocate((count + LANES) * this.equationBytes);
    this.workspace.write(equations, sums);
    const triangle = this.workspace.allocate(this.kernel.triangleBytes());
    const factors = this.roomFor(count);
    this.kernel.solveEquations(count, this.objective.nonnegative, equations, triangle, factors.address);
    return factors;
  }

  /** Undefined for explicit ratings, which need none. */
  gram({ address, count }: Placed): Float64Array | undefined {
    if (!this.objective.implicit) return undefined;
    const equation = this.workspace.put(new Uint8Array(this.equationBytes));
    inRuns(count, RUN_ROWS, (from, to) => this.kernel.addGram(from, to, address, equation));
    return new Float64Array(this.workspace.read(equation, this.equationBytes));
  }

  /** A score for each entry. */
  predict(rowFactors: Placed): Float32Array {
    const scores = this.workspace.allocate(this.entries * 4);
    inRuns(this.rows, RUN_ROWS, (from, to) => this.kernel.predict(from, to, rowFactors.address, scores));
    return new Float32Array(this.workspace.read(scores, this.entries * 4));
  }

  /** Every factor takes part in some entry, so this is where an overflow shows. */
  squaredError(rowFactors: Placed): number {
    let sum = 0;
    inRuns(this.rows, RUN_ROWS, (from, to) => {
      sum += this.kernel.squaredError(from, to, rowFactors.address);
    });
    return checkedError(sum);
  }

  private roomFor(count: number): Placed {
    return { address: this.workspace.allocate((count + LANES) * this.factorBytes), count };
  }
}

/** Σ(r − x·y)² = Σr² − 2 b·y + yᵀAy, over each factor y and its equation. It spares explicit ratings a pass. */
export function squaredErrorFromSums(
  equations: Float64Array,
  factors: Float32Array,
  rank: number,
  sumOfSquares: number,
): number {
  const stride = strideOf(rank);
  let sum = sumOfSquares;
  for (let y = 0, a = 0; y < factors.length; y += stride, a += equationLength(rank)) {
    for (let i = 0; i < rank; i++) {
      let half = (equations[a + i * stride + i] * factors[y + i]) / 2 - equations[a + stride * stride + i];
      for (let j = 0; j < i; j++) half += equations[a + i * stride + j] * factors[y + j];
      sum += 2 * half * factors[y + i];
    }
  }
  return Math.max(0, checkedError(sum));
}

function checkedError(sum: number): number {
  if (Number.isFinite(sum)) return sum;
  throw new TsparkError('The factors grew beyond single precision', {
    remedy: 'Scale the ratings down, lower alpha, or raise lambda.',
  });
}

function fullSquare(lowerTriangle: Float64Array, stride: number): Float32Array {
  const square = new Float32Array(stride * stride);
  for (let i = 0; i < stride; i++) {
    for (let j = 0; j <= i; j++) square[i * stride + j] = square[j * stride + i] = lowerTriangle[i * stride + j];
  }
  return square;
}

/** Adds `terms` to `sums` from `offset` on, and returns `sums`. */
export function addInto(sums: Float64Array, terms: Float64Array, offset = 0): Float64Array {
  for (let i = 0; i < terms.length; i++) sums[offset + i] += terms[i];
  return sums;
}
