import { inRuns } from '../../../task/workspace.js';
import { type Pattern, rowCount } from '../../core/sparse-rows.js';
import { strideOf } from '../parameters.js';
import { Workspace } from './workspace.js';

/** The same number of places for each user, best first. Item -1 fills the places that no item is left for. */
export interface TopItems {
  readonly best: Int32Array;
  readonly scores: Float32Array;
}

const USERS_AT_ONCE = 16;
const ITEMS_AT_ONCE = 32;

/** Each user's `wanted` best items, other than those in the user's row of `seen`. Of equal scores the first wins. */
export function topItems(
  rank: number,
  users: Float32Array,
  items: Float32Array,
  seen: Pattern,
  wanted: number,
): TopItems {
  return Workspace.use((workspace) => {
    const { kernel } = workspace;
    const factorBytes = strideOf(rank) * 4;
    const itemCount = items.byteLength / factorBytes;
    const padded = Math.ceil(itemCount / ITEMS_AT_ONCE) * ITEMS_AT_ONCE;
    const listBytes = rowCount(seen) * wanted * 4;

    kernel.setObjective(rank, false, 0, 0, 0);
    kernel.setMatrix(workspace.put(seen.offsets), workspace.put(seen.columns), 0, 0);
    const panels = workspace.allocate(padded * factorBytes);
    kernel.packItems(workspace.put(items), itemCount, padded, panels);
    const placedUsers = workspace.put(users);
    const scratch = workspace.allocate(padded * (8 + 4 * USERS_AT_ONCE) + USERS_AT_ONCE * factorBytes);
    const [best, scores] = [workspace.allocate(listBytes), workspace.allocate(listBytes)];
    inRuns(rowCount(seen), USERS_AT_ONCE, (from, to) =>
      kernel.recommend(from, to, placedUsers, panels, itemCount, wanted, scratch, best, scores),
    );
    return {
      best: new Int32Array(workspace.read(best, listBytes)),
      scores: new Float32Array(workspace.read(scores, listBytes)),
    };
  });
}
