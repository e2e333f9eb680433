import { UsageError } from 'tspark';
import { Corpus, LDA, type LDAModel, type TopicEvaluation } from 'tspark/ml';
import { defineJob, isLibsvm, type JobContext } from 'tspark/table';

// biome-ignore format: one option a line
const OPTIONS = {
  doc: { type: 'string', placeholder: 'COL', describe: "The column of documents' ids. Default with --text: rows from 1" },
  term: { type: 'string', placeholder: 'COL', describe: 'The column of terms, such as tags: one in each row' },
  count: { type: 'string', placeholder: 'COL', describe: 'With --term, the column of counts. Default: a row is one' },
  text: { type: 'string', placeholder: 'COL', describe: 'A column of text to split into words' },
  lines: { type: 'boolean', describe: 'Each line is a document, even if the input looks like a table' },
  wholeFiles: { type: 'boolean', describe: 'Each file is a document' },
  phrases: { type: 'boolean', describe: 'Make one term of two words that are often neighbours' },
  k: { type: 'integer', list: true, default: 30, min: 2, max: 4096, placeholder: 'N,...', describe: 'The number of topics, or several to choose among' },
  optimizer: { type: 'string', choices: ['gibbs', 'em', 'online'], describe: 'Default: gibbs, or em for fractional or very large counts' },
  iterations: { type: 'integer', min: 1, describe: 'Default: 10 to 500 for gibbs, by the size of the input; else 20, or 100 if em is the default' },
  docConcentration: { type: 'number', above: 0, placeholder: 'A', describe: 'Lower gives a document fewer topics' },
  topicConcentration: { type: 'number', above: 0, placeholder: 'B', describe: 'Lower gives a topic fewer terms' },
  subsamplingRate: { type: 'number', above: 0, max: 1, describe: "For online: an iteration's share of the input. Default: 0.05" },
  learningOffset: { type: 'number', min: 0, describe: 'For online: higher slows the first iterations. Default: 1024' },
  learningDecay: { type: 'number', min: 0, describe: 'For online: higher slows the later iterations. Default: 0.51' },
  stopWords: { type: 'input', placeholder: 'FILE', describe: 'Terms to leave out, one a line; or english (the default for --text) or none' },
  minDf: { type: 'number', min: 0, describe: 'Keep terms in at least so many documents; below 1, a share' },
  maxDf: { type: 'number', above: 0, describe: 'Keep terms in at most so many documents; up to 1, a share' },
  vocabSize: { type: 'integer', min: 1, describe: 'Keep so many of the commonest terms. Default: 262144' },
  topTerms: { type: 'integer', default: 10, min: 1, describe: 'Terms to write for each topic' },
  docTopics: { type: 'output', placeholder: 'FILE', describe: "Write each document's strongest topic and its mixture" },
  holdout: { type: 'number', above: 0, below: 1, placeholder: 'F', describe: 'Measure on this share of the documents, left out of training' },
  report: { type: 'output', placeholder: 'FILE.html', describe: 'Write a page that shows the topics' },
  saveModel: { type: 'output', folder: true, placeholder: 'DIR', describe: 'Save the model' },
  model: { type: 'input', placeholder: 'DIR', describe: "Use a saved model: write the input's mixtures, or with no input the topics" },
} as const;

type Job = JobContext<typeof OPTIONS>;

const PRIORS = ['docConcentration', 'topicConcentration'] as const;
const ONLINE_OPTIONS = ['subsamplingRate', 'learningOffset', 'learningDecay'];
const VOCABULARY_OPTIONS = ['phrases', 'stopWords', 'minDf', 'maxDf', 'vocabSize'];
const TRAINING_OPTIONS = [
  'k',
  'optimizer',
  'iterations',
  'holdout',
  ...PRIORS,
  ...ONLINE_OPTIONS,
  ...VOCABULARY_OPTIONS,
];
const REMEDY = 'Give --text COL, or --doc COL --term COL, or --lines for plain text.';

const flagOf = (name: string): string => `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
const perplexityOf = (log: number | undefined): string => (log === undefined ? 'unknown' : Math.exp(log).toFixed(1));

const usesDocuments = ({ model, doc, term, text, lines, wholeFiles, docTopics, report }: Job['options']): boolean =>
  model === undefined || (doc ?? term ?? text ?? lines ?? wholeFiles ?? docTopics ?? report) !== undefined;

export default defineJob({
  name: 'lda',
  summary: 'Find topics in documents by their words, or cluster users by their tags',
  description:
    'INPUT is plain text with one document a line, or has a --text column, or rows of --doc and --term, or is LIBSVM counts.',
  options: OPTIONS,
  example: 'articles.csv --doc id --text text --k 5 --top-terms 5',
  examples: [
    ['fixtures/tags.csv --doc customer --term tag --k 4 --doc-topics segments.csv', 'Cluster customers by their tags'],
    ['fixtures/articles.csv --text text --k 3,5,10 --phrases --top-terms 3', 'Choose the number of topics'],
  ],
  needsInput: usesDocuments,

  async run(job) {
    const { sc, options, metrics } = job;
    const { holdout, docTopics, report, topTerms } = options;
    checkCall(job);
    const saved = options.model === undefined ? undefined : LDA.load(sc, options.model);
    const hasInput = job.inputs.length > 0 || usesDocuments(options);
    const corpus = hasInput ? await readCorpus(job) : Corpus.from(sc.emptyRDD<string>());
    const [training, test] = holdout === undefined ? [corpus, corpus] : corpus.split(holdout, options.seed);
    const model = saved ?? (await train(job, training));
    const { documents, vocabSize, tokens, iterations } = model.summary;
    Object.assign(metrics, { k: model.k, documents, vocabSize, tokens, iterations });
    if (saved && hasInput) await warnOfStrangers(job, saved, corpus);
    if (options.saveModel !== undefined) await model.save(options.saveModel, options);

    if (hasInput && (holdout ?? report ?? options.metrics) !== undefined) {
      const evaluation = await model.evaluate(test);
      tellQuality(job, evaluation);
      if (report !== undefined) await job.writeFile(report, await model.report(corpus, evaluation));
    }
    if (docTopics !== undefined) await job.write(model.transformTable(corpus), { output: docTopics });
    const assigns = saved !== undefined && hasInput && docTopics === undefined;
    await job.write(assigns ? model.transformTable(corpus) : model.topicTable(topTerms));
  },
});

function checkCall({ options, given }: Job): void {
  const forTraining = TRAINING_OPTIONS.find((name) => given.has(name));
  if (options.model !== undefined && forTraining !== undefined) {
    throw new UsageError(`${flagOf(forTraining)} needs a training, and --model trains nothing`);
  }
  const forOnline = ONLINE_OPTIONS.find((name) => given.has(name));
  if (options.optimizer !== 'online' && forOnline !== undefined) {
    throw new UsageError(`${flagOf(forOnline)} goes with --optimizer online`);
  }
  const low = PRIORS.find((name) => Number(options[name]) <= 1);
  if (options.optimizer === 'em' && low !== undefined) {
    throw new UsageError(`${flagOf(low)} must be above 1 with --optimizer em, not ${options[low]}`);
  }
}

async function train(job: Job, documents: Corpus): Promise<LDAModel> {
  const { k: candidates, ...given } = job.options;
  const options = { ...given, stopWords: await readStopWords(job) };
  if (candidates.length === 1) return LDA.train(documents, { ...options, k: candidates[0] });
  const { k } = await LDA.chooseK(documents, candidates, options);
  job.sc.logger('LDA').info(`Chose --k ${k}`);
  return LDA.train(documents, { ...options, k });
}

function tellQuality({ sc, options, metrics }: Job, evaluation: TopicEvaluation): void {
  const { documents, tokens, logPerplexity, baselineLogPerplexity, coherence } = evaluation;
  const log = sc.logger('LDA');
  if (documents > 0) Object.assign(metrics, { logPerplexity, baselineLogPerplexity, coherence });
  if (options.model !== undefined) Object.assign(metrics, { documents, tokens });
  if (options.holdout !== undefined) metrics.testDocuments = documents;
  const figures = `${perplexityOf(logPerplexity)} against ${perplexityOf(baselineLogPerplexity)}`;
  const name = options.holdout ? 'Held-out perplexity' : 'Perplexity';
  if (documents === 0) log.warn('There are no documents to measure on');
  else log.info(`${name} ${figures} for the unigram baseline, coherence ${coherence.toFixed(3)}`);
  if (Number(logPerplexity) > Number(baselineLogPerplexity)) {
    const remedy = 'Try fewer topics, several as in --k 2,5,10, or more --iterations';
    log.warn(`The topics are worse than the baseline of terms' frequencies alone: perplexity ${figures}. ${remedy}`);
  }
}

async function warnOfStrangers({ sc }: Job, model: LDAModel, corpus: Corpus): Promise<void> {
  const { count, firstTerm } = await model.strangersIn(corpus);
  if (count === 0) return;
  const [unknown, known] = [firstTerm, model.vocabulary[0]].map((term) => JSON.stringify(term));
  const example = `The first has ${unknown}, and the model's commonest term is ${known}`;
  sc.logger('LDA').warn(`Documents with no term that the model knows, whose topics mean nothing: ${count}. ${example}`);
}

async function readCorpus(job: Job): Promise<Corpus> {
  const { sc, options, inputs, read, readOptions } = job;
  const { doc, term, count, text, lines, wholeFiles } = options;
  if (lines || wholeFiles) return readProse(job);
  if (text !== undefined && (term ?? count) !== undefined) {
    throw new UsageError('--text does not go with --term or --count', { remedy: REMEDY });
  }
  if ((doc ?? term ?? count ?? text) === undefined) {
    if (await isLibsvm(sc, inputs, readOptions)) return Corpus.fromLibsvm(sc, inputs, readOptions);
    const mayBeProse = lines !== false && optionForTables(job) === undefined;
    if (mayBeProse && (await Corpus.isProse(sc, inputs, readOptions))) return readProse(job);
  }
  const table = await read({ wanted: [doc, term, count, text], onlyWanted: (term ?? text) !== undefined });
  if (table.sizeInBytes === 0) return Corpus.from(sc.emptyRDD<string>());
  if (text !== undefined) return Corpus.fromText(table, { text, doc });
  if (doc !== undefined && term !== undefined) return Corpus.fromTerms(table, { doc, term, count });
  throw new UsageError(`lda needs to know where the terms are among ${table.columns.join(', ')}`, { remedy: REMEDY });
}

async function readProse(job: Job): Promise<Corpus> {
  const { sc, options, inputs, readOptions } = job;
  const { wholeFiles } = options;
  const others = ['doc', 'term', 'count', 'text', ...(wholeFiles ? ['lines', 'skip'] : [])];
  const misplaced = others.find((name) => job.given.has(name)) ?? optionForTables(job);
  if (misplaced !== undefined) {
    throw new UsageError(`${flagOf(misplaced)} does not go with ${wholeFiles ? '--whole-files' : '--lines'}`);
  }
  job.refuseRowOptions?.('input', 'plain text');
  sc.logger('LDA').info(`Each ${wholeFiles ? 'file' : 'line'} is a document`);
  if (wholeFiles) return Corpus.fromFiles(sc, inputs.length > 0 ? inputs : '-', readOptions);
  return Corpus.fromLines(sc, inputs, readOptions);
}

function optionForTables({ readOptions }: Job): string | undefined {
  const name = Object.keys(readOptions).find((option) => !['encoding', 'skip', 'onBadRow'].includes(option));
  return name === 'nullValues' ? 'null' : name;
}

async function readStopWords({ sc, options: { stopWords } }: Job): Promise<'english' | string[] | undefined> {
  if (stopWords === undefined || stopWords === 'english') return stopWords;
  return stopWords === 'none' ? [] : (await sc.textFile(stopWords).collect()).map((line) => line.trim());
}
