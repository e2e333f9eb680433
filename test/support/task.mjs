import { TaskMemoryAccounts } from '../../dist/src/task/task-memory.js';

/** A task's context for an operator that runs in the test's own process. What it spills is counted, and stays in memory. */
export function taskWith(limit) {
  const task = { partitionId: 0, memory: new TaskMemoryAccounts(limit, () => {}), spills: 0 };
  task.spillFile = () => {
    const values = [];
    const file = { bytes: 0, delete: () => values.splice(0), [Symbol.iterator]: () => values.values() };
    file.append = (value) => {
      values.push(value);
      file.bytes++;
      task.spills++;
    };
    return file;
  };
  return task;
}
