import { formatCount } from '../base/units.js';
import type { EventBus } from '../events/event-bus.js';
import { inScope } from './call-scope.js';

const LEAST_MS_BETWEEN_EVENTS = 200;

/** Long work that is not one stage, such as training or input that arrives. It gets a bar of its own. */
export class Progress {
  private done = 0;
  private toldAt = 0;

  /** `unit` is `byte`, or a word such as `iteration`. */
  constructor(
    private readonly events: EventBus,
    private readonly name: string,
    private readonly unit: string,
    private readonly total?: number,
  ) {
    this.advanceTo(0);
  }

  advanceTo(done: number): void {
    const { name, unit, total } = this;
    this.done = done;
    if (Date.now() - this.toldAt < LEAST_MS_BETWEEN_EVENTS) return;
    this.toldAt = Date.now();
    this.events.emit({ type: 'progress', name, unit, done, total });
  }

  /** Does the next `count` units. Their stages are called "iteration 3 of 12". */
  async step<R>(work: () => Promise<R>, count = 1): Promise<R> {
    const of = this.total === undefined ? '' : ` of ${formatCount(this.total)}`;
    const result = await inScope({ step: `${this.unit} ${formatCount(this.done + count)}${of}` }, work);
    this.advanceTo(this.done + count);
    return result;
  }

  end(): void {
    const { name, unit, done } = this;
    this.events.emit({ type: 'progress', name, unit, done, total: done });
  }
}
