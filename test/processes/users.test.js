import { chmodSync, chownSync, lstatSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { openStore } from '../../packages/core/test/stores.js'
import { scratchDirectory } from '../support/scratch.js'
import { start } from './start.js'

const [ROOT, SERVICE, DEPLOYER, GROUP] = [0, 5001, 5002, 5000]

function servicesDirectory(mode) {
  const directory = scratchDirectory()
  chownSync(directory, SERVICE, GROUP)
  chmodSync(directory, mode)
  return directory
}

async function workAs(user, directory, shared) {
  const child = start('work-as-user', { directory, user, group: GROUP, shared })
  return { child, outcome: await child.reported('worked') }
}

/** The different groups and modes of the files and sockets in a directory. */
function permissionsIn(directory) {
  const all = readdirSync(directory).map((name) => lstatSync(join(directory, name)))
  return [...new Set(all.map(({ gid, mode }) => `${gid} ${(mode & 0o777).toString(8)}`))]
}

describe.runIf(process.getuid?.() === ROOT).each([
  ['root', ROOT, 0o700, '600'],
  ["a second user in the directory's group", DEPLOYER, 0o770, '660'],
])('a service and %s', (_, other, directoryMode, fileMode) => {
  const ORDERS = [
    ['the service', [SERVICE, other]],
    ['the other', [other, SERVICE]],
  ]

  test.each(ORDERS)('each go on after the one before is killed, with %s first @long', async (_, users) => {
    const directory = servicesDirectory(directoryMode)
    for (const [index, user] of [...users, ...users, users[0]].entries()) {
      const { child, outcome } = await workAs(user, directory, index >= 2)
      expect(outcome).toMatchObject({ turns: index + 1 })
      await child.kill()
      expect(permissionsIn(directory)).toEqual([`${GROUP} ${fileMode}`])
    }
  })

  test.each(ORDERS)('share a store, with %s as its owner @long', async (_, [first, second]) => {
    const directory = servicesDirectory(directoryMode)
    expect((await workAs(first, directory, true)).outcome).toMatchObject({ turns: 1, isOwner: true })
    expect((await workAs(second, directory, true)).outcome).toMatchObject({ turns: 2, isOwner: false })
    expect((await workAs(second, directory, false)).outcome).toMatchObject({ code: 'FIRKIN_LOCKED' })
  })

  test("go on after root's merge, and the service opens root's backup @long", async () => {
    const [directory, backups] = [servicesDirectory(directoryMode), servicesDirectory(0o700)]
    await (await workAs(other, directory, false)).child.kill()
    const db = await openStore({}, directory)
    await db.merge()
    await db.backup(join(backups, 'monday'))
    await db.close()
    expect(permissionsIn(directory)).toEqual([`${GROUP} ${fileMode}`])
    expect((await workAs(SERVICE, directory, false)).outcome).toMatchObject({ turns: 2 })
    if (other === ROOT)
      expect((await workAs(SERVICE, join(backups, 'monday'), false)).outcome).toMatchObject({ turns: 2 })
  })
})
