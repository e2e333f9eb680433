// The statements that a loop runs for each record, as they are being written.

/** The variable that holds the record, and those that hold its halves if it is sure to be a pair. */
interface Current {
  readonly record: string;
  readonly pair?: readonly [key: string, value: string];
}

export class Body {
  readonly lines: string[] = [];
  current: Current = { record: '' };
  openLoops = 0;
  /** Variables that are set once for each batch, and the statements to run after that. */
  readonly loads = new Map<string, string>();
  readonly prefetches: string[] = [];
  private variables = 0;

  /** The name of a new variable. */
  hold(expression: string): string {
    const name = `$${this.variables++}`;
    this.lines.push(`const ${name} = ${expression};`);
    return name;
  }

  set(expression: string): void {
    this.current = { record: this.hold(expression) };
  }

  /** V8 does not make the array unless something uses it. */
  setPair(key: string, value: string): void {
    const pair = [this.hold(key), this.hold(value)] as const;
    this.current = { record: this.hold(`[${pair}]`), pair };
  }

  /** The checks are spelt out, so that only a record that fails one is handed to anything. */
  checkRecord(): void {
    const { record, pair } = this.current;
    if (pair === undefined) this.lines.push(`if (${record} instanceof Promise) $tools.checkRecord(${record});`);
  }

  result(method: string, call: string): string {
    const name = this.hold(call);
    this.lines.push(`if (${name} instanceof Promise) $tools.checkResult('${method}', ${name});`);
    return name;
  }

  halves(): readonly [key: string, value: string] {
    const { record, pair } = this.current;
    if (pair !== undefined) return pair;
    this.lines.push(`if (!Array.isArray(${record}) || ${record}.length !== 2) $tools.checkPair(${record});`);
    return [this.hold(`${record}[0]`), this.hold(`${record}[1]`)];
  }

  /** The name of each item. */
  loopOver(method: string, call: string): string {
    const list = this.hold(call);
    const item = `$${this.variables++}`;
    this.openLoop(`const ${item} of $tools.asIterable(${list}, '${method}')`);
    return item;
  }

  openLoop(head: string): void {
    this.lines.push(`for (${head}) {`);
    this.openLoops++;
  }
}
