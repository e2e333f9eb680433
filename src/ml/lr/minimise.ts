// L-BFGS (Nocedal, 1980), which becomes OWL-QN (Andrew and Gao, 2007) when there is an L1 penalty.

const CORRECTIONS = 10;
/** The share of the decrease promised by the slope that a step must deliver. */
const SUFFICIENT_DECREASE = 1e-4;
const MAX_TRIALS = 20;
/** Progress is judged over this many iterations, since a single one may be short by chance. */
const PROGRESS_WINDOW = 5;

export interface Evaluation {
  readonly value: number;
  readonly gradient: Float64Array;
}

export interface Problem {
  /** The smooth, convex part of the objective. */
  evaluate(point: Float64Array): Promise<Evaluation>;
  readonly start: Float64Array;
  /** Each coordinate's L1 penalty. */
  readonly l1?: Float64Array;
  /** A guess at the second derivative, which sizes the first step. */
  readonly curvature: number;
}

export interface StoppingRule {
  readonly maxIterations: number;
  readonly tolerance: number;
  /** Default: `tolerance`, which otherwise only judges the progress. */
  readonly flatSlope?: number;
}

export interface Minimum {
  readonly point: Float64Array;
  /** The objective at the start and after each iteration. */
  readonly history: readonly number[];
  readonly converged: boolean;
}

/** `value` includes the L1 penalty, and `gradient` does not. */
interface Position extends Evaluation {
  readonly point: Float64Array;
}

export async function minimise(
  problem: Problem,
  { maxIterations, tolerance, flatSlope = tolerance }: StoppingRule,
  onIteration: (iteration: number, value: number) => void = () => {},
): Promise<Minimum> {
  const inverseHessian = new InverseHessian(1 / problem.curvature);
  let position = await visit(problem, problem.start);
  const history = [position.value];
  while (true) {
    const slope = steepestSlope(position, problem.l1);
    const converged = slope.every((part) => Math.abs(part) <= flatSlope) || hasStalled(history, tolerance);
    if (converged || history.length > maxIterations) return { point: position.point, history, converged };

    const next = await searchLine(problem, position, slope, inverseHessian.descent(slope));
    if (next === undefined) {
      // When not even the steepest direction leads down, rounding hides what is left to gain.
      if (!inverseHessian.forget()) return { point: position.point, history, converged: true };
      continue;
    }
    inverseHessian.learn(difference(next.point, position.point), difference(next.gradient, position.gradient));
    position = next;
    history.push(next.value);
    onIteration(history.length - 1, next.value);
  }
}

function hasStalled(history: readonly number[], tolerance: number): boolean {
  const latest = history[history.length - 1];
  return (
    history.length > PROGRESS_WINDOW && history[history.length - 1 - PROGRESS_WINDOW] - latest <= tolerance * latest
  );
}

async function visit(problem: Problem, point: Float64Array): Promise<Position> {
  const { value, gradient } = await problem.evaluate(point);
  const penalty = problem.l1?.reduce((sum, strength, i) => sum + strength * Math.abs(point[i]), 0) ?? 0;
  return { point, gradient, value: value + penalty };
}

/** The gradient; at a corner of the L1 penalty, the one-sided derivative that leads down, or 0 if neither does. */
function steepestSlope({ point, gradient }: Position, l1: Float64Array | undefined): Float64Array {
  if (l1 === undefined) return gradient;
  return gradient.map((slope, i) => {
    if (point[i] !== 0) return slope + Math.sign(point[i]) * l1[i];
    return Math.sign(slope) * Math.max(0, Math.abs(slope) - l1[i]);
  });
}

/** Backtracks from a full step. Each trial costs a pass over the data, and the first nearly always serves. */
async function searchLine(
  problem: Problem,
  from: Position,
  slope: Float64Array,
  direction: Float64Array,
): Promise<Position | undefined> {
  for (let trial = 0, step = 1; trial < MAX_TRIALS; trial++) {
    const point = from.point.slice();
    addScaled(point, step, direction);
    if (problem.l1 !== undefined) keepInOrthant(point, from.point, slope, problem.l1);
    const promised = -dot(slope, difference(point, from.point));
    if (promised < 0 && problem.l1 !== undefined) {
      // So many coordinates were stopped at 0 that what is left of the step leads uphill.
      step /= 2;
      continue;
    }
    if (!(promised > Number.EPSILON * Math.abs(from.value))) return undefined;

    const position = await visit(problem, point);
    const gained = from.value - position.value;
    if (gained >= SUFFICIENT_DECREASE * promised) return position;
    // The lowest point of the parabola that fits what is known. It is NaN if the objective overflowed.
    step *= Math.max(0.05, promised / (2 * (promised - gained)) || 0);
  }
  return undefined;
}

/** A penalised coordinate stops at 0 rather than cross it, and leaves 0 only downhill. */
function keepInOrthant(point: Float64Array, from: Float64Array, slope: Float64Array, l1: Float64Array): void {
  for (let i = 0; i < point.length; i++) {
    if (l1[i] > 0 && point[i] * (from[i] === 0 ? -slope[i] : from[i]) <= 0) point[i] = 0;
  }
}

/** The inverse of the Hessian, as the latest steps and the changes that they made to the gradient imply it. */
class InverseHessian {
  private readonly corrections: { step: Float64Array; change: Float64Array; product: number }[] = [];

  constructor(private scale: number) {}

  learn(step: Float64Array, change: Float64Array): void {
    const product = dot(step, change);
    if (!(product > 0)) return;
    if (this.corrections.push({ step, change, product }) > CORRECTIONS) this.corrections.shift();
    this.scale = product / dot(change, change);
  }

  /** Returns whether there was anything to forget. */
  forget(): boolean {
    return this.corrections.splice(0).length > 0;
  }

  descent(slope: Float64Array): Float64Array {
    const direction = new Float64Array(slope.length);
    addScaled(direction, -1, slope);
    const shares = this.corrections.toReversed().map(({ step, change, product }) => {
      const share = dot(step, direction) / product;
      addScaled(direction, -share, change);
      return share;
    });
    multiply(direction, this.scale);
    for (const { step, change, product } of this.corrections) {
      addScaled(direction, (shares.pop() as number) - dot(change, direction) / product, step);
    }
    return direction;
  }
}

function dot(left: Float64Array, right: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < left.length; i++) sum += left[i] * right[i];
  return sum;
}

function addScaled(target: Float64Array, factor: number, vector: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * vector[i];
}

function multiply(target: Float64Array, factor: number): void {
  for (let i = 0; i < target.length; i++) target[i] *= factor;
}

function difference(left: Float64Array, right: Float64Array): Float64Array {
  const result = left.slice();
  addScaled(result, -1, right);
  return result;
}
