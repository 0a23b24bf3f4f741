import fs from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { createFile, EncryptionKey, Folder, nodeFileSystem, TailChecksum } from '@firkin/files'
import { Writer } from '@firkin/record'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { scratchDirectory } from '../../../test/support/scratch.js'

const DISPLACED = { code: 'FIRKIN_IO', cause: { code: 'ESTALE' } }
const NOBODY = 65534

/** Time stands still unless a test moves it, so that it decides which writes are checked. */
function scene(overrides) {
  const root = scratchDirectory()
  const [ours, theirs] = ['ours', 'theirs'].map((name) => {
    const directory = join(root, name)
    fs.mkdirSync(directory)
    for (const file of ['manifest', 'next', 'values.1'])
      fs.writeFileSync(join(directory, file), `${name} ${file}`)
    return directory
  })
  let elapsed = 0
  const system = { ...nodeFileSystem, elapsed: () => elapsed, ...overrides }
  const bind = (path = ours, original = undefined) => closing(new Folder(system, path).bind(original))
  return { root, ours, theirs, system, bind, pause: () => (elapsed += 10) }
}

function closing(thing) {
  onTestFinished(() => thing.close())
  return thing
}

function mock(name, implementation) {
  const spy = vi.spyOn(fs, name).mockImplementation(implementation)
  onTestFinished(() => spy.mockRestore())
}

function imageOf(directory) {
  return Object.fromEntries(
    fs.readdirSync(directory).map((name) => [name, fs.readFileSync(join(directory, name), 'latin1')]),
  )
}

/** Until it shows: a file system's clock moves in ticks. */
function touch(path) {
  const { ctimeMs, mode } = fs.statSync(path)
  while (fs.statSync(path).ctimeMs === ctimeMs) fs.chmodSync(path, mode)
}

function write(file, text, position) {
  file.write(Buffer.from(text), 0, text.length, position)
}

const CALLS = {
  create: (folder) => folder.write('new', Buffer.from('new')),
  rename: (folder) => folder.rename('next', 'manifest'),
  remove: (folder) => folder.remove('values.1'),
  read: async (folder) => folder.read('manifest', 64),
  list: async (folder) => folder.list(),
  sync: (folder) => folder.sync(),
  share: async (folder) => Folder.at(folder.fs, folder.address).close(),
  createChild: async (folder) => folder.createChild('child').close(),
}

async function expectAllRefused(folder) {
  for (const [name, call] of Object.entries(CALLS))
    await expect(call(folder), name).rejects.toMatchObject(DISPLACED)
}

const WITHOUT_SHORTCUTS = { shortcut: () => undefined }

describe.each([
  ['as this system has it', {}],
  ['without paths through descriptors', WITHOUT_SHORTCUTS],
])('a bound folder, %s,', (_, overrides) => {
  test('keeps to its directory when a link to that is pointed elsewhere', async () => {
    const { root, ours, theirs, bind } = scene(overrides)
    const link = join(root, 'link')
    fs.symlinkSync(ours, link)
    const folder = bind(link)
    const before = imageOf(theirs)
    expect(folder.isAtPath).toBe(true)
    fs.unlinkSync(link)
    fs.symlinkSync(theirs, link)

    expect(folder.isAtPath).toBe(false)
    for (const call of [CALLS.create, CALLS.rename, CALLS.remove, CALLS.share]) await call(folder)
    expect(imageOf(ours)).toEqual({ manifest: 'ours next', new: 'new' })
    expect(imageOf(theirs)).toEqual(before)
  })

  test('refuses everything once its directory is removed, also if a new one has the name', async () => {
    const { ours, theirs, bind } = scene(overrides)
    const folder = bind()
    fs.rmSync(ours, { recursive: true })
    await expectAllRefused(folder)
    fs.cpSync(theirs, ours, { recursive: true })
    await expectAllRefused(folder)
    expect(imageOf(ours)).toEqual(imageOf(theirs))
  })

  test.each([
    ['emptied', ({ ours }) => fs.readdirSync(ours).forEach((name) => fs.rmSync(join(ours, name)))],
    ['copied over', ({ ours, theirs }) => fs.cpSync(theirs, ours, { recursive: true })],
  ])('refuses everything once its directory is %s', async (_, replace) => {
    const setting = scene(overrides)
    const folder = setting.bind()
    folder.guard('manifest')
    const file = closing(folder.open('values.1', 'write'))
    write(file, 'the first record', 0)
    replace(setting)
    const before = imageOf(setting.ours)
    setting.pause()

    expect(() => write(file, 'the second record', 16)).toThrow(/was removed or replaced/)
    expect(() => file.truncate(0)).toThrow(/was removed or replaced/)
    await expectAllRefused(folder)
    expect(imageOf(setting.ours)).toEqual(before)
  })

  test('takes neither its own changes to the guarded file, nor a touch, for a replacement', async () => {
    const { ours, bind } = scene(overrides)
    const folder = bind()
    folder.guard('manifest')
    await folder.rename('next', 'manifest')
    touch(join(ours, 'manifest'))
    await folder.remove('manifest')
    expect(folder.list()).toEqual(['values.1'])
  })

  test('notices a copy that is put back with the same guarded file, but without what was written since', async () => {
    const { root, ours, bind } = scene(overrides)
    const copy = (from, to) => fs.cpSync(from, to, { recursive: true, preserveTimestamps: true })
    copy(ours, join(root, 'copy'))
    const folder = bind()
    folder.guard('manifest')
    const file = folder.open('values.1', 'write')
    write(file, 'a whole record', file.size())
    file.close()
    touch(join(ours, 'manifest'))
    folder.confirm()
    copy(join(root, 'copy'), ours)
    touch(join(ours, 'manifest'))
    await expectAllRefused(folder)
  })

  test('refuses everything once it is closed', async () => {
    const folder = scene(overrides).bind()
    folder.close()
    await expectAllRefused(folder)
  })

  test('is not found by another thread in a directory that has taken its place', () => {
    const { root, ours, theirs, system, bind } = scene(overrides)
    const folder = bind()
    const { address } = folder
    folder.close()
    fs.renameSync(ours, join(root, 'moved'))
    fs.renameSync(theirs, ours)
    bind()
    expect(() => Folder.at(system, address)).toThrow(/was moved or replaced/)
  })
})

describe('when another directory takes the place of a bound folder', () => {
  const swap = ({ root, ours, theirs }) => {
    fs.renameSync(ours, join(root, 'moved'))
    fs.renameSync(theirs, ours)
  }

  test.runIf(process.platform === 'linux')(
    'it goes on in its own, if it has a path through its descriptor',
    async () => {
      const setting = scene()
      const folder = setting.bind()
      const before = imageOf(setting.theirs)
      swap(setting)
      for (const call of [CALLS.create, CALLS.rename, CALLS.remove, CALLS.share]) await call(folder)
      expect(imageOf(join(setting.root, 'moved'))).toEqual({ manifest: 'ours next', new: 'new' })
      expect(imageOf(setting.ours)).toEqual(before)
    },
  )

  test('it refuses everything otherwise', async () => {
    const setting = scene(WITHOUT_SHORTCUTS)
    const folder = setting.bind()
    const before = imageOf(setting.theirs)
    swap(setting)
    await expectAllRefused(folder)
    expect(imageOf(setting.ours)).toEqual(before)
  })

  test('between a check and a creation, it takes the new file back', () => {
    const setting = scene({
      ...WITHOUT_SHORTCUTS,
      open(path, mode, permissions) {
        if (mode === 'create') swap(setting)
        return nodeFileSystem.open(path, mode, permissions)
      },
    })
    const before = imageOf(setting.theirs)
    expect(() => setting.bind().open('new', 'create')).toThrow(/was replaced/)
    expect(imageOf(setting.ours)).toEqual(before)
  })
})

describe('a file', () => {
  test('that has been removed cannot be synced', async () => {
    const { ours, bind } = scene()
    const file = closing(bind().open('values.1', 'write'))
    write(file, 'a whole record', 0)
    fs.rmSync(join(ours, 'values.1'))
    expect(() => file.sync()).toThrow(/values\.1 was removed/)
    await expect(file.syncAsync()).rejects.toMatchObject(DISPLACED)
  })

  test('that is removed amid a run of syncs fails the very next one', async () => {
    const { ours, bind, pause } = scene()
    const file = closing(bind().open('values.1', 'write'))
    file.sync()
    pause()
    // The directory is dated by the real clock.
    await sleep(20)
    file.sync()
    fs.rmSync(join(ours, 'values.1'))
    expect(() => file.sync()).toThrow(/values\.1 was removed/)
    expect(() => file.sync()).toThrow(/values\.1 was removed/)
  })

  test('is known by its name, also where a path and a descriptor give different devices', () => {
    const { ours, bind } = scene()
    const folder = bind()
    const file = closing(folder.open('values.1', 'read'))
    const { statSync } = fs
    mock('statSync', (...call) => Object.assign(statSync(...call), { dev: 0n }))
    expect([folder.has('values.1', file), folder.has('manifest', file)]).toEqual([true, false])
    fs.renameSync(join(ours, 'next'), join(ours, 'values.1'))
    expect(folder.has('values.1', file)).toBe(false)
  })

  test('can be synced on a file system that counts no links', async () => {
    const { ours, bind } = scene({ links: () => 0 })
    await bind().write('new', Buffer.from('new'))
    expect(imageOf(ours).new).toBe('new')
  })

  test('that an older copy has overwritten takes no more writes, padding or not', () => {
    const { ours, bind, pause } = scene()
    const path = join(ours, 'values.2')
    const file = closing(bind().open('values.2', 'create'))
    write(file, 'the first record', 0)
    write(file, '\0'.repeat(100), 16)
    const older = fs.readFileSync(path)
    pause()
    write(file, 'the second record', 16)
    fs.writeFileSync(path, older)
    pause()
    expect(() => write(file, 'the third record', 33)).toThrow(/was overwritten/)
    expect(fs.readFileSync(path)).toEqual(older)
  })

  test('that is overwritten amid a burst of writes is found out after it', () => {
    const { ours, bind, pause } = scene()
    const file = closing(bind().open('values.2', 'create'))
    write(file, 'the first record', 0)
    fs.writeFileSync(join(ours, 'values.2'), '')
    write(file, 'the second record', 16)
    pause()
    expect(() => file.sync()).toThrow(/was overwritten/)
  })

  test('that is watched is read while it grows, and no more once it is overwritten', async () => {
    const { ours, bind, pause } = scene()
    const path = join(ours, 'values.1')
    const file = closing(bind().open('values.1', 'read'))
    file.monitor.expect(TailChecksum.of(file, file.size()))
    fs.appendFileSync(path, ' and more')
    expect(file.readBytes(0, 100).toString()).toBe('ours values.1 and more')
    fs.writeFileSync(path, 'something else, and no shorter')
    await expect(file.readAsync(Buffer.alloc(4), 0, 4, 0)).rejects.toMatchObject(DISPLACED)
    pause()
    expect(() => file.readBytes(0, 4)).toThrow(/was overwritten/)
  })

  test('costs a burst of synced writes one call more for each, which leaves the file alone', () => {
    const calls = []
    const { system, bind, pause } = scene()
    const folder = bind()
    folder.guard('manifest')
    const file = closing(folder.open('values.2', 'create'))
    write(file, 'the first record', 0)
    file.sync()
    pause()
    file.sync()
    for (const [name, call] of Object.entries(system)) {
      if (typeof call === 'function' && name !== 'elapsed')
        system[name] = (...args) => calls.push(name) && call(...args)
    }
    write(file, 'the second record', 16)
    file.sync()
    expect(calls).toEqual(['write', 'sync', 'status'])
  })
})

describe.skipIf(process.platform === 'win32')('a new file', () => {
  const modeOf = (...path) => fs.statSync(join(...path)).mode & 0o777
  const holderOf = (...path) => [fs.statSync(join(...path)).uid, fs.statSync(join(...path)).gid]
  const withUmask = (mask) => {
    const before = process.umask(mask)
    onTestFinished(() => void process.umask(before))
  }

  test.each(
    [
      [0o755, 0o600, 0o022, 0o600],
      [0o775, 0o664, 0o077, 0o664],
      [0o750, 0o644, 0o022, 0o640],
      [0o700, 0o644, 0o022, 0o600],
      [0o755, 0o444, 0o022, 0o644],
    ].map((modes) => modes.map((mode) => mode.toString(8))),
  )('in a directory of mode %s, beside a partition of %s, under umask %s, has %s', async (...modes) => {
    const [directory, partition, mask, expected] = modes.map((mode) => parseInt(mode, 8))
    const { ours, bind } = scene()
    fs.chmodSync(ours, directory)
    fs.chmodSync(join(ours, 'values.1'), partition)
    withUmask(mask)
    await CALLS.create(bind())
    expect(modeOf(ours, 'new')).toBe(expected)
  })

  const octal = (rows) => rows.map((modes) => modes.map((mode) => mode.toString(8)))

  test.each(
    octal([
      [0o755, 0o000, 0o600],
      [0o755, 0o277, 0o600],
      [0o775, 0o077, 0o660],
      [0o777, 0o000, 0o660],
      [0o767, 0o022, 0o600],
    ]),
  )('of a new store, in a directory of mode %s, under umask %s, has %s', async (...modes) => {
    const [directory, mask, expected] = modes.map((mode) => parseInt(mode, 8))
    const { root, bind } = scene()
    fs.chmodSync(root, directory)
    withUmask(mask)
    await CALLS.create(bind(root))
    Writer.open(join(root, 'records')).close()
    expect([modeOf(root, 'new'), modeOf(root, 'records')]).toEqual([expected, expected])
    expect(fs.readdirSync(root).sort()).toEqual(['new', 'ours', 'records', 'theirs'])
  })

  test.each(['0', '277'])(
    'is in directories of mode 700, if Firkin made them under umask %s',
    async (mask) => {
      const { root, system } = scene()
      withUmask(mask)
      await new Folder(system, join(root, 'parent/store')).create()
      expect([modeOf(root, 'parent'), modeOf(root, 'parent/store')]).toEqual([0o700, 0o700])
    },
  )

  test("gives a group that is not the store's no more than anyone", () => {
    const path = join(scene().root, 'new')
    mock('fchownSync', () => expect.unreachable('Refused, as for a user outside the group.'))
    fs.closeSync(createFile(path, { owner: process.getuid(), group: process.getgid() + 1, mode: 0o664 }))
    expect(modeOf(path)).toBe(0o644)
  })

  test('that others need has no name until it has its permissions, so a kill cannot shut them out', async () => {
    const { ours, bind } = scene()
    fs.chmodSync(ours, 0o770)
    fs.chmodSync(join(ours, 'values.1'), 0o660)
    const { fchmodSync } = fs
    const wasNamed = []
    mock('fchmodSync', (...call) => {
      wasNamed.push(fs.existsSync(join(ours, 'new')))
      fchmodSync(...call)
    })
    await CALLS.create(bind())
    expect([wasNamed, modeOf(ours, 'new')]).toEqual([[false], 0o660])
    await expect(CALLS.create(bind())).rejects.toMatchObject({ cause: { code: 'EEXIST' } })
  })

  test('is shared with the group on a mount without hard links too', async () => {
    const { root, bind } = scene()
    fs.chmodSync(root, 0o770)
    mock('linkSync', () => expect.unreachable('Refused, as on FAT.'))
    await CALLS.create(bind(root))
    expect([modeOf(root, 'new'), fs.readdirSync(root).length]).toEqual([0o660, 3])
  })

  test.each(
    octal([
      [0o644, 0o755, 0o600],
      [0o600, 0o775, 0o600],
      [0o660, 0o755, 0o600],
      [0o664, 0o775, 0o660],
    ]),
  )('of a copy of a store of mode %s, in a directory of mode %s, has %s', async (...modes) => {
    const [partition, directory, expected] = modes.map((mode) => parseInt(mode, 8))
    const { root, ours, bind } = scene()
    fs.chmodSync(ours, 0o775)
    fs.chmodSync(join(ours, 'values.1'), partition)
    fs.chmodSync(root, directory)
    await CALLS.create(bind(root, bind().permissions))
    expect(modeOf(root, 'new')).toBe(expected)
  })

  test.runIf(process.getuid?.() === 0)(
    "that root makes is the partitions' owner's, or else the directory's",
    async () => {
      const { ours, theirs, bind } = scene()
      fs.chownSync(join(ours, 'values.1'), NOBODY, NOBODY)
      fs.chownSync(theirs, NOBODY, NOBODY)
      fs.rmSync(join(theirs, 'values.1'))
      for (const directory of [ours, theirs]) {
        const folder = bind(directory)
        await CALLS.create(folder)
        await CALLS.create(closing(folder.createChild('child')))
        for (const name of ['new', 'child', 'child/new'])
          expect(holderOf(directory, name)).toEqual([NOBODY, NOBODY])
      }
    },
  )
})

test('an encrypted file that a reader finds before its first write never shows its envelope', () => {
  const folder = new Folder(nodeFileSystem, scratchDirectory(), EncryptionKey.of(Buffer.alloc(32, 'a key')))
  const written = closing(folder.open('values.1', 'create'))
  const early = closing(folder.open('values.1', 'read'))
  written.write(Buffer.from('contents'), 0, 8, 0)
  expect([early.size(), early.readBytes(0, 64).length]).toEqual([0, 0])
  expect(String(folder.read('values.1', 64))).toBe('contents')
})
