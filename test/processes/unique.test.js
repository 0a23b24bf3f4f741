import { expect, onTestFinished, test } from 'vitest'
import { open } from '../../dist/index.mjs'
import { scratchDirectory } from '../support/scratch.js'
import { CLEAN_EXIT, start } from './start.js'

const nextReport = (child, isWanted) =>
  new Promise((resolve) => child.on('report', (report) => isWanted(report) && resolve(report)))

test('of two processes that race for a unique value one gets it, through kills of the owner @long', async () => {
  const directory = scratchDirectory()
  const all = []
  const join = () => all[all.push(start('race-for-names', { directory })) - 1]
  const untilConflict = (racers) =>
    Promise.race(racers.map((child) => nextReport(child, ({ outcome }) => outcome === 'FIRKIN_CONFLICT')))
  let racers = [join(), join()]
  for (let kills = 5; kills > 0; kills--) {
    const { ownerPid } = await untilConflict(racers)
    await racers.find(({ pid }) => pid === ownerPid).kill()
    racers = [...racers.filter(({ pid }) => pid !== ownerPid), join()]
  }
  await untilConflict(racers)
  for (const child of racers) child.tell('stop')
  for (const child of racers) expect(await child.ended).toEqual(CLEAN_EXIT)

  const db = await open(directory)
  onTestFinished(() => db.close())
  const names = Array.from(db.values(), ({ name }) => name).sort((a, b) => a - b)
  expect(names).toEqual([...names.keys()])
  expect(Array.from(db.index('name').values(), ({ name }) => name)).toEqual(names)
  const reports = all.flatMap(({ reports }) => reports)
  expect(reports.map(({ outcome }) => outcome)).toEqual(
    reports.map(({ key }) => db.has(key) || 'FIRKIN_CONFLICT'),
  )
})
