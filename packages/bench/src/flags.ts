/** The command line. */
import { tmpdir } from 'node:os'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'
import { type StoreName, STORES } from './stores/driver.js'
import { WORKLOADS } from './table/rows.js'

const MiB = 1024 * 1024
/** With fewer, a range could run out of keys anywhere. */
const MIN_KEYS = 5000

const SIZES = {
  full: { keys: 1_000_000, rounds: 3, seconds: 0.6, steadySeconds: 30, scaleKeys: 10_000_000 },
  quick: { keys: 100_000, rounds: 3, seconds: 0.2, steadySeconds: 20, scaleKeys: 2_000_000 },
  tiny: { keys: MIN_KEYS, rounds: 1, seconds: 0.02, steadySeconds: 1, scaleKeys: 50_000 },
}

/** `--steady` runs for this long at full size. */
const LONG_STEADY_SECONDS = 300
const DOCUMENT_KEYS_SHARE = 1 / 5

/** A run with only these flags is still the one that the docs show. */
const KEEP_THE_DEFAULT = ['json', 'directory', 'every-round']

const USUAL = 'durable-*,slow-*,defaults-*,documents-*-cities,documents-get-dated'
const STEADY = ['steady-paced', 'steady-full', 'merge']
const EVERYTHING = [
  ...WORKLOADS.map(({ id }) => id),
  ...[
    'documents-disk',
    'counters',
    'fields',
    'secondary',
    'queue',
    'takeover',
    'cache',
    ...STEADY,
    'storage',
    'replication',
    'scale',
  ],
]

export const USAGE = `Usage: npm run bench -- [flags]

What to run (default: ${USUAL}, in about three minutes)
  --steady              five minutes of paced overwrites, two at full speed, and a merge alone
  --scale               a store ten times the usual size, beside lmdb
  --all                 every name below
  --filter a,b*         by name, with * as a wildcard
  --stores a,b          of ${STORES.join(', ')}

Size (default: 1,000,000 keys, or a fifth as many documents, and 3 rounds of 0.6 s)
  --quick               100,000 keys and short rounds
  --tiny                just enough to see that it works; runs --all unless told otherwise
  --every-round         keeps in the peers that are far behind the fastest after one round
  --keys N, --rounds N, --seconds N, --steady-seconds N, --scale-keys N

Output
  --json FILE           every round's figures, written as they come (default: in packages/bench/results);
                        "-" prints them in place of the tables
  --chart FILE          an SVG chart (default: docs/benchmark.svg after a default run, or else beside the figures)
  --from FILE           takes the results from one saved JSON file, and runs nothing
  --directory PATH      where the data goes meanwhile (default: the temporary directory)

Profiling
  --cpu-prof            runs Firkin alone, and writes .cpuprofile files here
  --node-flag=FLAG      passes a flag to Firkin's processes, such as --trace-deopt; repeatable

Names: ${EVERYTHING.join(' ')}
`

export interface Flags {
  help: boolean
  selected: Set<string>
  stores: StoreName[]
  keys: number
  documentKeys: number
  rounds: number
  everyRound: boolean
  boxMs: number
  steadyMs: number
  scaleKeys: number
  /** For the steady state and the merge. It shrinks with the keys, so that a small run still merges. */
  partitionSize: number
  nodeFlags: string[]
  directory: string
  json: string
  chart?: string
  /** Where the chart goes if none was asked for. */
  usualChart?: string
  from?: string
}

export function parseFlags(args: string[]): Flags {
  const on = { type: 'boolean' } as const
  const text = { type: 'string' } as const
  // prettier-ignore
  const { values } = parseArgs({ args, options: {
    help: on, steady: on, scale: on, all: on, filter: text, stores: text,
    quick: on, tiny: on, 'every-round': on,
    keys: text, rounds: text, seconds: text, 'steady-seconds': text, 'scale-keys': text,
    json: text, chart: text, from: text, directory: text,
    'cpu-prof': on, 'node-flag': { ...text, multiple: true },
  } })

  function number(name: keyof typeof values, usual: number, least: number): number {
    const value = Number(values[name] ?? usual)
    if (!Number.isFinite(value) || value < least)
      throw new Error(`--${name} takes a number from ${least} up.`)
    return value
  }

  const asked = [
    ...(values.filter ? matching('filter', values.filter, EVERYTHING) : []),
    ...(values.steady ? STEADY : []),
    ...(values.scale ? ['scale'] : []),
    ...(values.all ? EVERYTHING : []),
  ]
  const size = SIZES[values.tiny ? 'tiny' : values.quick ? 'quick' : 'full']
  const keys = Math.floor(number('keys', size.keys, MIN_KEYS))
  const steadySeconds = values.steady && size === SIZES.full ? LONG_STEADY_SECONDS : size.steadySeconds
  const saved = fromRoot(`packages/bench/results/${new Date().toISOString().replaceAll(':', '-')}`)
  const isDefaultRun = Object.keys(values).every((name) => KEEP_THE_DEFAULT.includes(name))
  return {
    help: values.help ?? false,
    selected: new Set(
      asked.length > 0 ? asked : values.tiny ? EVERYTHING : matching('filter', USUAL, EVERYTHING),
    ),
    stores: matching('stores', values.stores ?? (values['cpu-prof'] ? 'firkin' : '*'), STORES),
    keys,
    documentKeys: Math.max(MIN_KEYS, Math.floor(DOCUMENT_KEYS_SHARE * keys)),
    everyRound: values['every-round'] ?? false,
    rounds: Math.floor(number('rounds', size.rounds, 1)),
    boxMs: 1000 * number('seconds', size.seconds, 0.01),
    steadyMs: 1000 * number('steady-seconds', steadySeconds, 1),
    scaleKeys: Math.floor(number('scale-keys', Math.max(size.scaleKeys, keys), keys)),
    partitionSize: Math.round(64 * MiB * Math.min(1, keys / SIZES.full.keys)),
    nodeFlags: [...(values['cpu-prof'] ? ['--cpu-prof'] : []), ...(values['node-flag'] ?? [])],
    directory: values.directory ?? tmpdir(),
    json: values.json ?? `${saved}.json`,
    usualChart: values.from ? undefined : isDefaultRun ? fromRoot('docs/benchmark.svg') : `${saved}.svg`,
    chart: values.chart,
    from: values.from,
  }
}

/** Profiling and tracing are for Firkin's processes alone. */
export function nodeFlagsOf(store: StoreName, flags: Flags): string[] {
  return store === 'firkin' ? flags.nodeFlags : []
}

/** The bundle runs from packages/bench/dist. */
function fromRoot(path: string): string {
  return fileURLToPath(new URL(`../../../${path}`, import.meta.url))
}

function matching<Name extends string>(flag: string, list: string, names: readonly Name[]): Name[] {
  const patterns = list.split(',').map((word) => {
    const pattern = new RegExp(`^${word.replace(/[^\w*-]/g, '\\$&').replaceAll('*', '.*')}$`)
    if (!names.some((name) => pattern.test(name)))
      throw new Error(`--${flag}: "${word}" is none of ${names.join(', ')}.`)
    return pattern
  })
  return names.filter((name) => patterns.some((pattern) => pattern.test(name)))
}
