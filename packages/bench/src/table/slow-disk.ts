/** Builds slow-disk.c, which every process of the slow rows loads. */
import { execFileSync, spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const SYNC_DELAY_MS = 2

export function canSlowDisk(): boolean {
  return process.platform === 'linux' && spawnSync('cc', ['--version']).status === 0
}

/** The environment of a process whose syncs are slow. */
export function withSlowDisk(scratch: string): NodeJS.ProcessEnv {
  // The bundle runs from packages/bench/dist.
  const source = fileURLToPath(new URL('../slow-disk.c', import.meta.url))
  const library = join(scratch, 'slow-disk.so')
  execFileSync('cc', ['-O2', '-shared', '-fPIC', `-DDELAY_MS=${SYNC_DELAY_MS}`, '-o', library, source])
  return { ...process.env, LD_PRELOAD: library }
}
