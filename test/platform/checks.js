// What depends on the operating system, on real files and processes. It uses nothing but Node, so it runs wherever Node does.
import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { after, test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { gzipSync } from 'node:zlib'
import { open, repair, verify } from '../../dist/index.mjs'
import { Ledger } from '../processes/bank.js'
import { Child } from '../processes/child.js'
import { killRound } from '../processes/kill-round.js'
import { killSharers } from '../processes/shared-kills.js'
import { SEED } from '../support/seed.js'

const CLI = fileURLToPath(new URL('../../dist/cli.cjs', import.meta.url))
const LOCKED = { code: 'FIRKIN_LOCKED' }

const scratch = mkdtempSync(join(tmpdir(), 'firkin ünïcode '))
after(() => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }))
let stores = 0
const newPath = () => join(scratch, `store ${++stores}`)

function start(t, program, input) {
  const child = new Child(program, input)
  t.after(() => child.kill())
  return child
}

async function openFor(t, directory, options) {
  const db = await open(directory, options)
  t.after(() => db.close())
  return db
}

function firkin(args, input) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], { input })
  return { status, bytes: stdout, out: `${stdout}`, err: `${stderr}` }
}

function assertBalanced(db, ledger = new Ledger()) {
  assert.deepEqual(new Map(db.entries()), ledger.after(db.get('transfers')))
}

const mergesOf = (writer) => writer.reports.filter(({ event }) => event === 'merged').length
const acknowledgedBy = (writer) => writer.reports.findLast(({ event }) => event === 'acknowledged').transfers

console.log(`Node ${process.version} on ${process.platform}`)
assert.equal(process.platform, process.env.EXPECTED_PLATFORM ?? process.platform)

test('the lock keeps out a second writer and repair, until its holder closes or is killed', async (t) => {
  const directory = newPath()
  const holder = start(t, 'hold-store', { directory })
  holder.tell('open')
  await holder.reported('opened')
  await assert.rejects(open(directory), { ...LOCKED, message: new RegExp(`by process ${holder.pid}\\.`) })
  await assert.rejects(repair(directory), LOCKED)
  await holder.kill()

  const db = await openFor(t, directory)
  assert.equal(db.get('holder'), holder.pid)
  await assert.rejects(open(directory), LOCKED)
  await db.close()
  const next = start(t, 'hold-store', { directory })
  next.tell('open')
  assert.equal((await next.reported('opened', 'refused')).event, 'opened')
})

test('of four processes that race to create a store, one wins', async (t) => {
  const directory = newPath()
  const racers = Array.from({ length: 4 }, () => start(t, 'hold-store', { directory }))
  await Promise.all(racers.map((racer) => racer.reported('ready')))
  for (const racer of racers) racer.tell('open')
  const outcomes = await Promise.all(racers.map((racer) => racer.reported('opened', 'refused')))
  assert.deepEqual(outcomes.map(({ event, code }) => code ?? event).sort(), [
    ...Array(3).fill(LOCKED.code),
    'opened',
  ])
})

for (let seed = SEED; seed < SEED + 6; seed++) {
  test(`a kill loses no acknowledged write and splits no batch (seed ${seed})`, () =>
    killRound(seed, newPath()))
}

test('readers see whole transactions beside merges, and what they held open is removed in the end', async (t) => {
  const directory = newPath()
  const writer = start(t, 'run-bank', { directory })
  await writer.reported('acknowledged')
  const follower = await openFor(t, directory, { readOnly: true, follow: true })
  const ledger = new Ledger()
  while (mergesOf(writer) < 4 && !writer.stderr) {
    assertBalanced(follower, ledger)
    const transfers = acknowledgedBy(writer)
    const reader = await open(directory, { readOnly: true })
    assert(reader.get('transfers') >= transfers)
    assertBalanced(reader)
    await reader.close()
    assert.deepEqual((await verify(directory)).problems, [])
    await sleep(10)
  }
  assert.equal((await writer.kill()).stderr, '')
  await follower.refresh()
  assert(follower.get('transfers') >= acknowledgedBy(writer))
  await follower.close()

  const db = await openFor(t, directory, { merge: { auto: false } })
  assertBalanced(db, ledger)
  const partitions = db.stats().partitions.map(({ id }) => `values.${id}`)
  await db.close()
  assert.deepEqual(
    readdirSync(directory)
      .filter((name) => name.startsWith('values.'))
      .sort(),
    partitions.sort(),
  )
})

test("a reader's live feed goes on through the writer's merge", async (t) => {
  const directory = newPath()
  const db = await openFor(t, directory, { partitionSize: 65_536, merge: { auto: false } })
  const putMany = (keyOf) =>
    Promise.all(Array.from({ length: 200 }, (_, n) => db.put(keyOf(n), Buffer.alloc(900))))
  await putMany((n) => `live ${n}`)
  await putMany(() => 'dead')
  const reader = await openFor(t, directory, { readOnly: true })
  const feed = reader.changes({ since: reader.version, live: true })
  const change = feed.next()
  await db.merge()
  await db.put('last', 1)
  assert.equal((await change).value.key, 'last')
  await feed.return()
})

test(`shared handles keep exact sums while their owners are killed (seed ${SEED})`, async () => {
  const { ownersKilled, rounds } = await killSharers(SEED, newPath(), 6)
  assert(ownersKilled > 0 && rounds > 0)
})

test('a shared handle and the command write through another process, and outlive it', async (t) => {
  const directory = newPath()
  const owner = start(t, 'share', { directory })
  await owner.reported('open')
  await assert.rejects(open(directory), LOCKED)
  const db = await openFor(t, directory, { shared: true })
  assert.deepEqual(db.stats().shared, { isOwner: false, ownerPid: owner.pid })
  for (let round = 1; round <= 20; round++) {
    owner.tell({ id: `round ${round}`, call: 'increment', args: ['count'] })
    await owner.reported(`round ${round}`)
    assert.deepEqual([db.get('count'), await db.increment('count')], [2 * round - 1, 2 * round])
  }
  assert.equal(firkin(['set', directory, 'name', 'Ada', 'NX']).out, 'OK\n')
  await db.merge()
  await owner.kill()
  assert.deepEqual(
    [await db.increment('count'), db.get('name'), db.stats().shared.isOwner],
    [41, 'Ada', true],
  )
})

test('a backup under load, by the writer or by a reader, is whole', async (t) => {
  const [directory, first, second] = [newPath(), newPath(), newPath()]
  const writer = start(t, 'run-bank', { directory })
  await writer.reported('merged')
  writer.tell({ backUpTo: first })
  const reader = await openFor(t, directory, { readOnly: true })
  const results = [(await writer.reported('backed up')).result, await reader.backup(second)]
  assert.equal((await writer.kill()).stderr, '')
  for (const [index, target] of [first, second].entries()) {
    assert.deepEqual((await verify(target)).problems, [])
    const copy = await openFor(t, target)
    assert.equal(copy.version, results[index].version)
    assertBalanced(copy)
  }
})

test('partitions are compressed and encrypted while a reader has them open', async (t) => {
  const directory = newPath()
  const encryptionKey = Buffer.alloc(32, 7)
  const entries = Array.from({ length: 500 }, (_, index) => [
    `key ${1000 + index}`,
    `value ${index} `.repeat(50),
  ])
  const plain = await open(directory, { encryptionKey, partitionSize: 65_536 })
  await Promise.all(entries.map(([key, value]) => plain.put(key, value)))
  await plain.close()

  const reader = await openFor(t, directory, { encryptionKey, readOnly: true })
  const db = await openFor(t, directory, { encryptionKey, compression: true })
  await db.merge()
  const { diskBytes, plainBytes } = db.stats()
  assert(diskBytes < plainBytes / 2, `${diskBytes} of ${plainBytes} bytes`)
  assert.deepEqual([...reader.entries()], entries)
  await reader.refresh()
  assert.deepEqual([[...reader.entries()], [...db.entries()]], [entries, entries])
  assert.deepEqual((await verify(directory, { encryptionKey })).problems, [])
})

test('repair keeps all but a damaged record', async (t) => {
  const directory = newPath()
  const db = await open(directory)
  for (const key of ['a', 'b', 'c']) await db.put(key, `value of ${key}`)
  await db.close()
  const path = join(directory, 'values.1')
  const bytes = readFileSync(path)
  bytes[bytes.indexOf('value of b')] ^= 1
  writeFileSync(path, bytes)

  assert.equal((await verify(directory)).ok, false)
  assert.deepEqual(
    (await repair(directory)).lost.map(({ key }) => key),
    ['b'],
  )
  assert.deepEqual((await verify(directory)).problems, [])
  assert.deepEqual([...(await openFor(t, directory)).values()], ['value of a', 'value of c'])
})

test('the command imports, passes bytes through unchanged, merges and backs up', async (t) => {
  const [directory, copy, table] = [newPath(), newPath(), join(scratch, 'towns.csv.gz')]
  const succeeds = (args, input) => {
    const result = firkin(args, input)
    assert.deepEqual([result.status, result.err], [0, ''])
    return result
  }
  writeFileSync(table, gzipSync('\ufeffname,land\r\nÅbo,FI\r\nŁódź,PL\r\n'))
  succeeds(['import', directory, table, '--key', 'name'])
  const bytes = Buffer.from([0xff, 13, 10, 26, 0, 10])
  succeeds(['put', directory, 'Åbo'], bytes)
  assert(JSON.parse(succeeds(['merge', directory, '--json']).out).partitionsMerged > 0)

  await openFor(t, directory)
  assert.match(firkin(['delete', directory, 'Åbo']).err, /is locked by/)
  succeeds(['backup', directory, copy])
  assert.deepEqual(succeeds(['get', copy, 'Åbo']).bytes, bytes)
  assert.equal(succeeds(['keys', copy]).out, 'Åbo\nŁódź\n')
})
