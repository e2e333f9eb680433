import { homedir } from 'node:os';
import { join } from 'node:path';

/** A container may run under a user that has no home. What would be kept there then fails, like any unwritable place. */
export function homeFolder(): string {
  try {
    return homedir() || '/dev/null';
  } catch {
    return '/dev/null';
  }
}

/** For what only saves time: compiled jobs, and the bridge to Spark. */
export function cacheFolder(): string {
  return join(process.env.XDG_CACHE_HOME || join(homeFolder(), '.cache'), 'tspark');
}
