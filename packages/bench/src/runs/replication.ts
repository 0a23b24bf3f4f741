/** A writer, one nats-server and a replica, all on this machine. */
import assert from 'node:assert/strict'
import { spawn, spawnSync } from 'node:child_process'
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import type { Flags } from '../flags.js'
import { adopt, Child } from '../processes/child.js'
import { figureOf, percentile, type Section } from '../report/results.js'
import type { Sighting } from './replication-jobs.js'

const TARGET_PER_SECOND = 100_000
const TARGET_PERCENT = 100 / 3
const TARGET_LAG_MS = 25
const PACED_BOXES = 2
/** Debian puts it outside most users' path. */
const SERVER_COMMANDS = ['nats-server', '/usr/sbin/nats-server']

export async function runReplication(flags: Flags, scratch: string): Promise<Section> {
  const section = { id: 'replication', title: 'Replication through one nats-server on 127.0.0.1' }
  const command = SERVER_COMMANDS.find((name) => spawnSync(name, ['--version']).status === 0)
  if (!command) return { ...section, figures: [], skipped: 'nats-server is not installed' }

  const localRates: number[] = []
  const rates: number[] = []
  let lags: number[] = []
  for (let round = 0; round < flags.rounds; round++) {
    const alone = new Child('writer', flags.nodeFlags)
    localRates.push(await alone.call('loadAlone', join(scratch, 'alone'), flags.keys))
    await alone.end()
    const server = await startServer(command, join(scratch, 'server'))
    const result = await runRound(server.address, flags, scratch)
    await server.stop()
    rmSync(scratch, { recursive: true })
    rates.push(result.perSecond)
    lags = lags.concat(result.lags)
  }
  const shares = rates.map((rate, round) => (100 * rate) / localRates[round])
  const lag = `Replica lag at ${TARGET_PER_SECOND.toLocaleString('en')} writes a second`
  return {
    ...section,
    figures: [
      figureOf('Writes, with no publisher', localRates, 'a second'),
      { ...figureOf('Writes, until the replica has them', rates, 'a second'), atLeast: TARGET_PER_SECOND },
      { ...figureOf('The second as a share of the first', shares, '%'), atLeast: TARGET_PERCENT },
      { label: `${lag}, median`, value: percentile(lags, 0.5), unit: 'ms' },
      { label: `${lag}, 99th percentile`, value: percentile(lags, 0.99), unit: 'ms', atMost: TARGET_LAG_MS },
    ],
  }
}

async function runRound(
  server: string,
  flags: Flags,
  scratch: string,
): Promise<{ perSecond: number; lags: number[] }> {
  const { keys, nodeFlags, boxMs } = flags
  const writer = new Child('writer', nodeFlags)
  const replica = new Child('replica', nodeFlags)
  await writer.call('startWriter', join(scratch, 'writer'), server)
  await replica.call('startReplica', join(scratch, 'replica'), server)

  const start = await writer.call('publishLoad', keys)
  const end = await replica.call('awaitVersion', start.version)

  await replica.call('watchAdvances')
  const bursts = await writer.call('publishPaced', keys, TARGET_PER_SECOND, PACED_BOXES * boxMs)
  const advances = await replica.call('advancesUntil', bursts.at(-1)!.version)

  const copied = await replica.call('finishSide', keys)
  assert.deepEqual(copied, await writer.call('finishSide', keys), 'The replica differs from the writer.')
  await Promise.all([writer.end(), replica.end()])
  return { perSecond: (1000 * keys) / (end.atMs - start.atMs), lags: lagsOf(bursts, advances) }
}

/** For each burst, the time until the replica had it. Both lists are in version order. */
function lagsOf(bursts: Sighting[], advances: Sighting[]): number[] {
  let at = 0
  return bursts.map(({ version, atMs }) => {
    while (advances[at].version < version) at++
    return advances[at].atMs - atMs
  })
}

async function startServer(
  command: string,
  directory: string,
): Promise<{ address: string; stop(): Promise<unknown> }> {
  // Port -1 has the server choose a free one, which it then logs.
  const server = spawn(command, ['-js', '-a', '127.0.0.1', '-p', '-1', '-sd', directory], {
    stdio: ['ignore', 'ignore', 'pipe'],
  })
  const exited = adopt(server)
  const address = await new Promise<string>((resolve, reject) => {
    createInterface(server.stderr).on('line', (line) => {
      const listening = /client connections on (127\.0\.0\.1:\d+)/.exec(line)
      if (listening) resolve(listening[1])
    })
    void exited.then((how) => reject(new Error(`nats-server ended with ${how} before it was ready.`)))
  })
  return {
    address,
    stop() {
      server.kill()
      return exited
    },
  }
}
