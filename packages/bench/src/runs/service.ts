/** A node:http server under wrk, with each store and with none. */
import { spawn, spawnSync } from 'node:child_process'
import { text } from 'node:stream/consumers'
import { adopt, Child } from '../processes/child.js'
import type { Server, ServerResult } from '../report/results.js'
import { showProgress } from '../report/text.js'
import { Field } from '../table/field.js'
import { rotated } from '../table/rotation.js'
import type { Site } from '../table/site.js'

const CONNECTIONS = 64
/** The servers warm up together, so each has only a share of this. */
const WARM_UP_BOXES = 5
/** The servers differ by little, so a round must outlast the machine's slow spells. */
const ROUND_BOXES = 5
const MS_PER_UNIT: Record<string, number> = { us: 0.001, ms: 1, s: 1000 }

export function hasWrk(): boolean {
  return spawnSync('wrk', ['--version']).error === undefined
}

export async function runService(site: Site): Promise<ServerResult[]> {
  const { rounds, boxMs } = site.flags
  const field = new Field<Server>(new Map([['none', new Child('none', [])], ...(await site.enter('writes'))]))
  showProgress('HTTP service')
  const urls = new Map<Server, string>()
  await field.all(async (child, server) => {
    urls.set(server, await child.call('listen', site.keys))
    await wrk(urls.get(server)!, WARM_UP_BOXES * boxMs)
    await child.call('settle')
  })
  for (const store of site.stores) site.flush(store)

  const results = field.names.map((server): ServerResult => ({ server, rates: [], p99Ms: [] }))
  for (let round = 0; round < rounds; round++) {
    for (const { server, rates, p99Ms } of rotated(results, round)) {
      const measured = await field.turn(server, (child) => {
        child.resume()
        return wrk(urls.get(server)!, ROUND_BOXES * boxMs)
      })
      rates.push(measured.perSecond)
      p99Ms.push(measured.p99Ms)
    }
  }
  await field.close()
  return results
}

/** wrk runs for whole seconds. It leaves a request that timed out off its percentiles, so that is a failure. */
async function wrk(url: string, leastMs: number): Promise<{ perSecond: number; p99Ms: number }> {
  const flags = [
    '-t1',
    `-c${CONNECTIONS}`,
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
