// Python and Apache Spark for the tests that need them. They are installed on first use, in the benchmark's cache.
import { spawnSync } from 'node:child_process';
import { installedSparkHome, installPythonPeers, interpreter, pythonProblem } from '../../bench/harness/python.mjs';
import { LIGHT_JVM } from '../../scripts/cluster/service.mjs';

/** Options for a test that is skipped for this reason, if there is one. With TSPARK_REQUIRE_ALL=1 it fails instead. */
export function skippedFor(problem) {
  if (problem && process.env.TSPARK_REQUIRE_ALL === '1') throw new Error(`${problem}, and TSPARK_REQUIRE_ALL is set.`);
  return { skip: problem ?? false };
}

const missing = (program, name) => (spawnSync(program, ['--version']).status === 0 ? undefined : `${name} is missing`);

/** `test('…', needsPython(), …)`, and likewise the two below. */
export const needsPython = () => skippedFor(pythonProblem());
export const needsSpark = () => skippedFor(pythonProblem() ?? missing('java', 'Java 17 or later'));
export const needsHadoop = () => skippedFor(needsSpark().skip || missing('mvn', 'Maven'));

/** The path of a Python that has everything in bench/peers/requirements.txt. */
export function python() {
  installPythonPeers();
  return interpreter;
}

/** The variables with which `spark-submit`, PySpark and tspark use the installed Spark, on loopback. */
export function sparkEnvironment() {
  return {
    SPARK_HOME: installedSparkHome(),
    PYSPARK_PYTHON: python(),
    SPARK_LOCAL_IP: '127.0.0.1',
    SPARK_SUBMIT_OPTS: LIGHT_JVM,
  };
}

/** For a test that runs these programs from PATH. */
export function needsPrograms(...programs) {
  const absent = programs.find((program) => programPath(program) === undefined);
  return skippedFor(absent && `${absent} is missing`);
}

export function needsAnyProgram(...programs) {
  return skippedFor(programs.some(programPath) ? undefined : `${programs.join(' or ')} is missing`);
}

export function programPath(program) {
  return spawnSync('sh', ['-c', 'command -v "$0"', program], { encoding: 'utf8' }).stdout.trim() || undefined;
}
