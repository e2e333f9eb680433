import { withRoom } from '../../columns/columns.js';

/** How well a model's scores fit the labels. With row weights, all but `rows` are weighted. */
export interface Evaluation {
  readonly rows: number;
  /** The area under the ROC curve. NaN unless there are rows of both classes. */
  readonly auc: number;
  readonly logLoss: number;
  /** With a probability above one half taken as positive. */
  readonly accuracy: number;
  /** Of giving every row the training's share of positives. A model of version 1 does not know that share. */
  readonly baselineLogLoss?: number;
  readonly baselineAccuracy?: number;
}

/** The rows that have one score, by weight. */
export interface Tie {
  readonly margin: number;
  readonly negatives: number;
  readonly positives: number;
}

export const probabilityOf = (margin: number): number => 1 / (1 + Math.exp(-margin));

const summaries = new WeakMap<Evaluation, ScoreSummary>();

/** The scores behind an evaluation, from the lowest up. */
export function tiesBehind(evaluation: Evaluation): Tie[] | undefined {
  const summary = summaries.get(evaluation);
  return summary && [...summary.ties()];
}

const MAX_ENTRIES = 2 ** 18;
const BINS = 2 ** 16;
/** A margin, then the weight of the negative and of the positive rows that have it. */
const ENTRY = 3;

/**
 * Gathers scored rows in bounded memory. Past MAX_ENTRIES, neighbouring scores are pooled, which changes only the AUC,
 * from about its fifth decimal.
 */
export class ScoreSummary {
  private rows = 0;
  private loss = 0;
  private correct = 0;
  private entries = new Float64Array(0);
  private length = 0;

  add(margin: number, isPositive: boolean, weight: number): void {
    const against = isPositive ? -margin : margin;
    this.rows++;
    this.loss += weight * (Math.max(against, 0) + Math.log1p(Math.exp(-Math.abs(margin))));
    this.correct += weight * Number(margin > 0 === isPositive);
    this.push(margin, weight * Number(!isPositive), weight * Number(isPositive));
  }

  merge(other: ScoreSummary): this {
    this.rows += other.rows;
    this.loss += other.loss;
    this.correct += other.correct;
    const { entries } = other;
    for (let at = 0; at < other.length; at += ENTRY) this.push(entries[at], entries[at + 1], entries[at + 2]);
    return this;
  }

  /** Drops spare room, before the summary travels. */
  trim(): this {
    if (this.rows > MAX_ENTRIES) this.pool();
    this.entries = this.entries.slice(0, this.length);
    return this;
  }

  /** `prior` is the training's share of positives. */
  evaluation(prior?: number): Evaluation {
    let negatives = 0;
    let positives = 0;
    let orderedPairs = 0;
    for (const tie of this.ties()) {
      orderedPairs += tie.positives * (negatives + tie.negatives / 2);
      negatives += tie.negatives;
      positives += tie.positives;
    }
    const weight = negatives + positives;
    const auc = orderedPairs / (negatives * positives);
    const baseline = prior !== undefined && {
      baselineLogLoss: -(positives * Math.log(prior) + negatives * Math.log1p(-prior)) / weight,
      baselineAccuracy: (prior > 0.5 ? positives : negatives) / weight,
    };
    const evaluation = {
      rows: this.rows,
      auc,
      logLoss: this.loss / weight,
      accuracy: this.correct / weight,
      ...baseline,
    };
    summaries.set(evaluation, this);
    return evaluation;
  }

  *ties(): Generator<Tie> {
    if (this.rows > MAX_ENTRIES) this.pool();
    const { entries } = this;
    const order = Int32Array.from({ length: this.length / ENTRY }, (_, index) => index * ENTRY);
    order.sort((a, b) => entries[a] - entries[b]);
    for (let i = 0; i < order.length; ) {
      const tie = { margin: entries[order[i]], negatives: 0, positives: 0 };
      do {
        tie.negatives += entries[order[i] + 1];
        tie.positives += entries[order[i] + 2];
      } while (++i < order.length && entries[order[i]] === tie.margin);
      yield tie;
    }
  }

  private push(margin: number, negative: number, positive: number): void {
    if (this.length === MAX_ENTRIES * ENTRY) this.pool();
    if (this.length === this.entries.length) this.entries = withRoom(this.entries, this.length + ENTRY);
    const { entries, length } = this;
    entries[length] = margin;
    entries[length + 1] = negative;
    entries[length + 2] = positive;
    this.length += ENTRY;
  }

  /** Each bin keeps a margin that really occurred, so that equal scores stay equal. */
  private pool(): void {
    const { entries, length } = this;
    const place = this.placing();
    const bins = new Float64Array(BINS * ENTRY);
    for (let at = 0; at < length; at += ENTRY) {
      const bin = ENTRY * Math.min(BINS - 1, Math.floor(place(entries[at]) * BINS));
      bins[bin] = entries[at];
      bins[bin + 1] += entries[at + 1];
      bins[bin + 2] += entries[at + 2];
    }
    this.length = 0;
    for (let bin = 0; bin < bins.length; bin += ENTRY) {
      if (bins[bin + 1] + bins[bin + 2] > 0) this.push(bins[bin], bins[bin + 1], bins[bin + 2]);
    }
  }

  /** An increasing map of the margins onto 0 to 1, steepest where most of them are, whatever their outliers. */
  private placing(): (margin: number) => number {
    const count = this.length / ENTRY;
    const sample = Float64Array.from({ length: 256 }, (_, i) => this.entries[ENTRY * Math.floor((i * count) / 256)]);
    sample.sort();
    const centre = sample[128];
    const spread = sample[192] - sample[64] || sample[255] - sample[0] || 1;
    return (margin) => 0.5 + (0.5 * (margin - centre)) / (spread + Math.abs(margin - centre));
  }
}
