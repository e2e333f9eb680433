// What one task leaves for the next of its stage in the same thread. It must only save work, and change no result.

let stage: object | undefined;
const kept = new Map<string, unknown>();

export function enterStage(next: object): void {
  if (next !== stage) kept.clear();
  stage = next;
}

export function keptForStage<T>(key: string, make: () => T): T {
  if (!kept.has(key)) kept.set(key, make());
  return kept.get(key) as T;
}
