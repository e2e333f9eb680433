import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { KIB } from '../../base/units.js';

export interface ProcessStatus {
  readonly residentBytes: number;
  /** The most so far, where the system keeps count. */
  readonly peakResidentBytes: number;
  readonly isStopped: boolean;
}

export const hasProcFileSystem = process.platform === 'linux';

/** Undefined when the process is gone. */
export function processStatus(pid: number): ProcessStatus | undefined {
  return hasProcFileSystem ? statusFromProc(pid) : statusFromPs(pid);
}

function statusFromProc(pid: number): ProcessStatus | undefined {
  let status: string;
  try {
    status = readFileSync(`/proc/${pid}/status`, 'latin1');
  } catch {
    return undefined;
  }
  const resident = /^VmRSS:\s+(\d+)/m.exec(status)?.[1];
  if (resident === undefined) return undefined;
  const peak = /^VmHWM:\s+(\d+)/m.exec(status)?.[1] ?? resident;
  return {
    residentBytes: Number(resident) * KIB,
    peakResidentBytes: Number(peak) * KIB,
    isStopped: /^State:\s+T/m.test(status),
  };
}

function statusFromPs(pid: number): ProcessStatus | undefined {
  const { stdout } = spawnSync('ps', ['-o', 'rss=', '-o', 'state=', '-p', String(pid)], { encoding: 'latin1' });
  const [, resident, state] = /(\d+)\s+(\S)/.exec(stdout ?? '') ?? [];
  if (resident === undefined) return undefined;
  const residentBytes = Number(resident) * KIB;
  return { residentBytes, peakResidentBytes: residentBytes, isStopped: state === 'T' };
}
