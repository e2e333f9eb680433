import { formatDuration } from '../../base/units.js';
import { DRIVER_ID } from '../../events/events.js';
import { axisFor } from '../html/axis.js';
import { type Content, type Html, html } from '../html/html.js';
import type { RunState, StageRun, TaskRun } from '../run-state.js';
import { colourClasses } from './stage-graph.js';

const WIDTH = 1120;
const LABEL_WIDTH = 84;
const AXIS_HEIGHT = 20;
const LANE_HEIGHT = 20;
const LANE_GAP = 4;
/** Tasks that would be narrower than this are drawn as one bar with their neighbours. */
const LEAST_BAR_WIDTH = 3;

interface Bar {
  readonly left: number;
  right: number;
  readonly task: TaskRun;
  tasks: number;
}

/** A lane for each core of each executor, with a bar for each task. A long bar beside empty lanes is skew. */
export function timeline(state: RunState, stages: readonly StageRun[], from: number, to: number): Html {
  const spanMs = Math.max(1, to - from);
  const across = (time: number): number => LABEL_WIDTH + ((WIDTH - LABEL_WIDTH) * (time - from)) / spanMs;
  const tasks = stages.flatMap((stage) => stage.tasks).sort((a, b) => a.startedAt - b.startedAt);
  const colourOf = colourClasses(state);
  const lanes = [...state.executors.values()].flatMap(({ id, cores, lanes }) =>
    Array.from({ length: Math.max(cores, lanes.length) }, (_, lane) => ({ id, lane, name: `Executor ${id}` })),
  );
  // Queries run there.
  if (tasks.some(({ info }) => info.executorId === DRIVER_ID))
    lanes.unshift({ id: DRIVER_ID, lane: 0, name: 'Driver' });

  const rows = lanes.map(({ id, lane, name }, index) => {
    const y = index * (LANE_HEIGHT + LANE_GAP);
    const own = tasks.filter((task) => task.info.executorId === id && task.lane === lane);
    const bars = barsOf(own, across, to).map(({ left, right, task, tasks: count }) => {
      const { stageId } = task.info;
      const style = task.error !== undefined ? 'lost' : task.metrics ? '' : 'unfinished';
      const width = Math.max(0.8, right - left - 0.8).toFixed(1);
      const title = count > 1 ? `Stage ${stageId}: ${count} tasks` : describe(task, to);
      return html`<a href="/apps/${state.status.id}/stages/${stageId}"><rect class="task ${colourOf(stageId)} ${style}" x="${left.toFixed(1)}" y="${y}" width="${width}" height="${LANE_HEIGHT}" rx="2"><title>${title}</title></rect></a>`;
    });
    const label = lane === 0 && html`<text x="0" y="${y + LANE_HEIGHT - 6}">${name}</text>`;
    return html`${label}<rect class="lane" x="${LABEL_WIDTH}" y="${y}" width="${WIDTH - LABEL_WIDTH}" height="${LANE_HEIGHT}"/>${bars}`;
  });
  const height = lanes.length * (LANE_HEIGHT + LANE_GAP) + AXIS_HEIGHT;
  const axis = ticksOf(spanMs).map((ms): Content => {
    const x = across(from + ms).toFixed(1);
    return html`<line x1="${x}" x2="${x}" y1="0" y2="${height - 14}"/><text x="${x}" y="${height - 2}" text-anchor="middle">${formatDuration(ms)}</text>`;
  });
  return html`<div class="card drawing timeline"><svg viewBox="0 0 ${WIDTH} ${height}" role="group" aria-label="Tasks over time">${axis}${rows}</svg></div>`;
}

/** Round numbers of the unit that the span is best told in. */
function ticksOf(spanMs: number): number[] {
  const unitMs = [3_600_000, 60_000].find((unit) => spanMs > 4 * unit) ?? 1;
  const ticks = axisFor([0, Math.ceil(spanMs / unitMs)]).ticks.map((tick) => tick * unitMs);
  return ticks.filter((ms) => ms < 0.97 * spanMs);
}

/** However many tasks there are, a lane has no more bars than it has room for. */
function barsOf(tasks: readonly TaskRun[], across: (time: number) => number, now: number): Bar[] {
  const bars: Bar[] = [];
  for (const task of tasks) {
    const [left, right] = [across(task.startedAt), across(task.endedAt ?? now)];
    const last = bars.at(-1);
    const joinsLast =
      last && right - last.left < LEAST_BAR_WIDTH && last.task.error === undefined && task.error === undefined;
    if (joinsLast) Object.assign(last, { right, tasks: last.tasks + 1 });
    else bars.push({ left, right, task, tasks: 1 });
  }
  return bars;
}

function describe({ info, startedAt, endedAt, error }: TaskRun, now: number): string {
  const time = formatDuration((endedAt ?? now) - startedAt);
  return `Stage ${info.stageId}, partition ${info.partition}: ${time}${error === undefined ? '' : `, failed: ${error}`}`;
}
