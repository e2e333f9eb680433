import { TsparkError } from '../../base/errors.js';
import { countOf } from '../../base/units.js';
import {
  barList,
  card,
  figures,
  grid,
  type Html,
  lineChart,
  note,
  page,
  section,
  table,
} from '../../monitor/html/index.js';
import { featureNames } from '../features/feature-map.js';
import type { LinearModel } from './labeled-data.js';
import { type Evaluation, probabilityOf, type Tie, tiesBehind } from './score-summary.js';

/** What follows from taking the rows at or above a probability as positive. */
interface Cut {
  readonly threshold: number;
  readonly recall: number;
  readonly precision: number;
  readonly falsePositiveRate: number;
}

type Point = readonly [x: number, y: number];

const MOST_CUTS = 200;
const CALIBRATION_GROUPS = 10;
const FEATURES_SHOWN = 15;
const THRESHOLDS = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];

/** `rowsAre` says which rows were evaluated. */
export function report(model: LinearModel, evaluation: Evaluation, rowsAre: string): string {
  const ties = tiesBehind(evaluation);
  if (ties === undefined) throw new TsparkError('A report takes an evaluation just as a model gave it');
  if (ties.length === 0) throw new TsparkError('There are no labelled rows to report on');
  const { rows, auc, logLoss, accuracy, baselineLogLoss = Number.NaN, baselineAccuracy = Number.NaN } = evaluation;
  const cuts = cutsOf(ties);
  const shown = thinned(cuts);
  const shareOfPositives = (cuts.at(-1) as Cut).precision;
  const averagePrecision = cuts.reduce(
    (sum, cut, i) => sum + (cut.recall - (cuts[i - 1]?.recall ?? 0)) * cut.precision,
    0,
  );
  const roc = shown.map(({ falsePositiveRate, recall }): Point => [falsePositiveRate, recall]);
  const precisions = shown.map(({ recall, precision }): Point => [recall, precision]);
  const charts = [
    chart('ROC', ['False positive rate', 'Recall'], [[0, 0], ...roc], 'chance', [0, 1]),
    chart('Precision and recall', ['Recall', 'Precision'], precisions, 'chance', [shareOfPositives, shareOfPositives]),
    chart('Calibration', ['Mean probability', 'Share that is positive'], calibrationOf(ties), 'perfect', [0, 1]),
  ];
  const atThresholds = THRESHOLDS.map((threshold) => {
    const {
      precision = Number.NaN,
      recall = 0,
      falsePositiveRate = 0,
    } = cuts.findLast((cut) => cut.threshold > threshold) ?? {};
    return [threshold, precision, recall, falsePositiveRate];
  });
  return page(
    {
      title: 'Logistic regression',
      subtitle: `${countOf(model.weights.length, 'feature')}, measured on ${countOf(rows, `${rowsAre} row`)}.`,
    },
    section(
      'How good it is',
      figures({
        AUC: auc,
        'Average precision': averagePrecision,
        'Log loss': logLoss,
        'Log loss of the prior': baselineLogLoss,
        Accuracy: accuracy,
        'Accuracy of the prior': baselineAccuracy,
      }),
      rowsAre === 'training' &&
        note('The model has seen these rows, so it will do worse on others. --holdout or --test measures that.'),
      model.isBalanced && note('The classes were given equal weight, so the probabilities overstate the rarer one.'),
      grid(charts, { wide: true }),
    ),
    section('Thresholds', table(['Positive above', 'Precision', 'Recall', 'False positive rate'], atThresholds)),
    strongestFeatures(model),
  );
}

/** `ends` are the heights of the line to compare with, at 0 and at 1. */
function chart(title: string, [x, y]: string[], points: readonly Point[], reference: string, ends: number[]): Html {
  const series = [
    { name: 'model', points },
    { name: reference, points: ends.map((height, at): Point => [at, height]), dashed: true },
  ];
  return card(title, lineChart({ x: { label: x }, y: { label: y }, series }));
}

/** From the highest threshold down. */
function cutsOf(ties: readonly Tie[]): Cut[] {
  const [negatives, positives] = (['negatives', 'positives'] as const).map((kind) =>
    ties.reduce((sum, tie) => sum + tie[kind], 0),
  );
  let [wrong, right] = [0, 0];
  return ties.toReversed().map((tie) => {
    wrong += tie.negatives;
    right += tie.positives;
    const precision = right / (right + wrong) || 0;
    return {
      threshold: probabilityOf(tie.margin),
      recall: right / positives,
      precision,
      falsePositiveRate: wrong / negatives,
    };
  });
}

/** Cuts evenly spaced along the ROC curve. */
function thinned(cuts: readonly Cut[]): Cut[] {
  const stretchOf = (cut?: Cut): number =>
    cut ? Math.floor((((cut.recall || 0) + (cut.falsePositiveRate || 0)) * MOST_CUTS) / 2) : -1;
  return cuts.filter((cut, i) => i === 0 || stretchOf(cut) !== stretchOf(cuts[i + 1]));
}

/** Groups of equal weight, by rising probability. */
function calibrationOf(ties: readonly Tie[]): Point[] {
  const total = ties.reduce((sum, tie) => sum + tie.negatives + tie.positives, 0);
  const groups = Array.from({ length: CALIBRATION_GROUPS }, () => ({ weight: 0, expected: 0, positives: 0 }));
  let below = 0;
  for (const tie of ties) {
    const weight = tie.negatives + tie.positives;
    const group = groups[Math.min(CALIBRATION_GROUPS - 1, Math.floor((CALIBRATION_GROUPS * below) / total) || 0)];
    group.weight += weight;
    group.expected += weight * probabilityOf(tie.margin);
    group.positives += tie.positives;
    below += weight;
  }
  return groups.map(({ weight, expected, positives }) => [expected / weight, positives / weight]);
}

function strongestFeatures({ map, weights, deviations }: LinearModel): Html {
  const effects = Array.from(featureNames(map), (label, feature) => ({
    label,
    value: weights[feature] * (deviations?.[feature] ?? 1),
  }));
  effects.sort((a, b) => Math.abs(b.value) - Math.abs(a.value));
  const max = Math.abs(effects[0]?.value ?? 0);
  const towards = (title: string, sign: number): Html =>
    card(title, barList(effects.filter(({ value }) => sign * value > 0).slice(0, FEATURES_SHOWN), { max }));
  return section(
    'Strongest features',
    note(
      deviations
        ? 'The change in the log odds for one standard deviation of each.'
        : "The weights, in the features' own units.",
    ),
    grid([towards('Towards positive', 1), towards('Towards negative', -1)], { wide: true }),
  );
}
