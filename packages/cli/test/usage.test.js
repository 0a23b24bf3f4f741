import { existsSync } from 'node:fs'
import { expect, onTestFinished, test } from 'vitest'
import manifest from '../../../package.json'
import { programOf } from '../src/program.ts'
import { firkin, jsonLinesOf, newPath, open, readStore, run, storeWith } from './firkin.js'

test('wrong usage is status 2, and leaves no store behind', () => {
  const directory = newPath()
  for (const args of [[], ['gte', directory], ['put', directory, 'k', 'v', '--ttl', 'soon']]) {
    expect(firkin(args)).toMatchObject({ status: 2, out: '', err: expect.stringContaining('--help') })
  }
  expect(firkin(['put', directory, 'k', '{', '--type', 'json']).status).toBe(2)
  expect(existsSync(directory)).toBe(false)
})

test.each([
  ['get', 'k'],
  ['delete', 'k'],
  ['set', 'k', 'v', 'XX'],
  ['merge'],
  ['clear', '--all'],
  ['tail'],
  ['subs'],
])('%s never creates a store', async (command, ...rest) => {
  const directory = newPath()
  const { status, err } = await run([command, directory, ...rest, '--json'])
  expect([status, JSON.parse(err).error.code, existsSync(directory)]).toEqual([
    2,
    'FIRKIN_NOT_A_STORE',
    false,
  ])
})

test('every command has an example in its help', () => {
  const { commands } = programOf('0', undefined)
  expect(commands).toHaveLength(21)
  for (const command of commands) {
    let help = ''
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp()
    expect(help).toMatch(new RegExp(`^  firkin ${command.name()} .*\\./data`, 'm'))
  }
  expect(firkin(['merge', '--help'])).toMatchObject({ status: 0, out: expect.stringContaining('Example:') })
})

test('beside a writer, reading works and writing names the process that has the lock', async () => {
  const directory = newPath()
  const store = await open(directory)
  onTestFinished(() => store.close())
  await store.put('a', 'one')
  const copy = newPath()
  const readers = [
    ['get', 'a'],
    ['keys'],
    ['history', 'a'],
    ['export'],
    ['stats'],
    ['count'],
    ['tail', '--since', '0', '--no-follow'],
    ['verify'],
    ['backup', copy],
    ['dump', 'values.1'],
  ]
  for (const [command, ...rest] of readers) {
    const { status, out, err } = await run([command, directory, ...rest, '--json'])
    expect({ command, status, err }).toEqual({ command, status: 0, err: '' })
    expect(jsonLinesOf(out)).toHaveLength(1)
  }
  expect(await readStore(copy, (backup) => backup.get('a'))).toBe('one')
  const { status, err } = firkin(['put', directory, 'a', 'two'])
  expect([status, err]).toEqual([
    2,
    expect.stringContaining(`locked by process ${process.pid}. Stop that one first.`),
  ])
})

test('-V prints the version', () => {
  expect(firkin(['-V'])).toMatchObject({ status: 0, out: `${manifest.version}\n` })
})

test.each([
  ['put', 'k', '--0123456789-secret'],
  ['put', 'k', '{"a": secret}', '--type', 'json'],
  ['get', '0123456789ab-secret', '--hex'],
  ['keys', '--prefix', 'a', '--prefix', '0123456789ab-secret'],
])('the refusal of %s %s %s does not show the secret', async (command, ...args) => {
  const { status, err } = await run([command, await storeWith(() => {}), ...args])
  expect([status, err]).toEqual([2, expect.not.stringContaining('secret')])
})
