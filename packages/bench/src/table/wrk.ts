/** The clients of the HTTP rows. */
import { spawn, spawnSync } from 'node:child_process'
import { text } from 'node:stream/consumers'
import { adopt } from '../processes/child.js'

const MS_PER_UNIT: Record<string, number> = { us: 0.001, ms: 1, s: 1000 }

export function hasWrk(): boolean {
  return spawnSync('wrk', ['--version']).error === undefined
}

/** wrk runs for whole seconds. It leaves a request that timed out off its percentiles, so that is a failure. */
export async function wrk(
  url: string,
  connections: number,
  leastMs: number,
): Promise<{ perSecond: number; p99Ms: number }> {
  const flags = [
    '-t1',
    `-c${connections}`,
    `-d${Math.ceil(leastMs / 1000)}s`,
    '--timeout',
    '30s',
    '--latency',
  ]
  const child = spawn('wrk', [...flags, url], { stdio: ['ignore', 'pipe', 'inherit'] })
  const [ending, report] = await Promise.all([adopt(child), text(child.stdout)])
  const rate = /^Requests\/sec:\s+([\d.]+)/m.exec(report)
  const p99 = /^\s+99%\s+([\d.]+)(us|ms|s)\b/m.exec(report)
  if (!rate || !p99 || /Non-2xx|Socket errors/.test(report))
    throw new Error(`wrk ended with ${ending}, and not every request was served:\n${report}`)
  return { perSecond: Number(rate[1]), p99Ms: Number(p99[1]) * MS_PER_UNIT[p99[2]] }
}
