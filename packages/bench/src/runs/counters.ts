/** `increment` beside each peer's read-modify-write, and beside a redis-server on this machine. */
import { spawn, spawnSync } from 'node:child_process'
import { mkdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { type Flags, nodeFlagsOf } from '../flags.js'
import { adopt, runJob } from '../processes/child.js'
import { type Figure, figureOf, median, type Section } from '../report/results.js'
import { showProgress } from '../report/text.js'
import { PEERS, type StoreName } from '../stores/driver.js'
import { rotated } from '../table/rotation.js'
import { type Counting, WRITERS } from './counter-jobs.js'

const TARGET = 3
const COUNTERS_SHARE = 1 / 10

export async function runCounters(stores: StoreName[], flags: Flags, directory: string): Promise<Section> {
  const hasRedis = spawnSync('redis-server', ['--version']).status === 0
  const wantsRedis = stores.some((store) => store !== 'firkin')
  const names: Counting[] = hasRedis && wantsRedis ? [...stores, 'redis'] : stores
  const size = { counters: Math.floor(COUNTERS_SHARE * flags.keys), boxMs: flags.boxMs }
  const rates = new Map(names.map((name) => [name, [] as number[]]))
  for (let round = 0; round < flags.rounds; round++) {
    for (const name of rotated(names, round)) {
      showProgress(`Counters on ${name}`)
      mkdirSync(directory, { recursive: true })
      const stopRedis = name === 'redis' ? await startRedis(directory) : undefined
      const nodeFlags = name === 'redis' ? [] : nodeFlagsOf(name, flags)
      rates.get(name)!.push(await runJob(nodeFlags, 'incrementCounters', name, directory, size, round))
      await stopRedis?.()
      rmSync(directory, { recursive: true })
    }
  }

  const over = (name: Counting | undefined): Figure[] => {
    const [ours, theirs] = [rates.get('firkin'), name && rates.get(name)]
    return ours && theirs
      ? [
          figureOf(
            `Over ${name}`,
            ours.map((rate, round) => rate / theirs[round]),
            '×',
          ),
        ]
      : []
  }
  const [fastest] = PEERS.filter((peer) => rates.has(peer)).sort(
    (a, b) => median(rates.get(b)!) - median(rates.get(a)!),
  )
  const absence = hasRedis || !wantsRedis ? '' : ' (redis-server is not installed)'
  return {
    id: 'counters',
    title: `${WRITERS} writers on ${size.counters.toLocaleString('en')} counters${absence}`,
    figures: [
      ...names.map((name) => figureOf(name, rates.get(name)!, 'a second')),
      ...over(fastest).map((figure) => ({ ...figure, atLeast: TARGET })),
      ...over('redis'),
    ],
  }
}

/** On a Unix socket, its fastest way in. As in Firkin, the operating system has each write, and it syncs each second. */
async function startRedis(directory: string): Promise<() => Promise<void>> {
  const settings = {
    port: '0',
    unixsocket: join(directory, 'redis.sock'),
    dir: directory,
    save: '',
    appendonly: 'yes',
    appendfsync: 'everysec',
  }
  const flags = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, value])
  const server = spawn('redis-server', flags, { stdio: ['ignore', 'pipe', 'inherit'] })
  const exited = adopt(server)
  const ready = new Promise<undefined>((resolve) =>
    createInterface(server.stdout).on('line', (line) => /ready to accept/i.test(line) && resolve(undefined)),
  )
  const ending = await Promise.race([ready, exited])
  if (ending) throw new Error(`redis-server ended with ${ending}.`)
  return async () => {
    server.kill('SIGKILL')
    await exited
  }
}
