import fs from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { open, verify } from '../../../dist/index.mjs'
import { input, report } from './parent.js'

const NOBODY = 65534
const CHANGES =
  /^(write|append|f?truncate|rename|unlink|rm|mk|copy|cp|link|symlink|[fl]?ch(mod|own)|[fl]?utimes)/
const READ_ONLY = ['r', fs.constants.O_DIRECTORY]
const { directory } = input

// Permissions do not bind root.
if (process.getuid() === 0) process.setuid(NOBODY)

// A write that was refused and shrugged off would leave no other trace.
const attempts = []
for (const api of [fs, fs.promises]) {
  for (const name of Object.keys(api).filter((name) => CHANGES.test(name) || /^open(Sync)?$/.test(name))) {
    const call = api[name]
    api[name] = (...args) => {
      if (CHANGES.test(name) || !READ_ONLY.includes(args[1])) attempts.push(name)
      return call(...args)
    }
  }
}
syncBuiltinESMExports()

const db = await open(directory, { readOnly: true, follow: true })
const entries = [...db.entries()]
const counts = { scanned: 0, changes: 0 }
for await (const [key] of db.scan()) counts.scanned += Number(db.has(key))
for await (const { type } of db.changes()) counts.changes += Number(type === 'put')
await Promise.all([db.refresh(), db.sync()])
await db.close()
const { ok } = await verify(directory)
const attemptsToWrite = attempts.splice(0)

// Shows that both the permissions and the watch on `fs` are in force.
const writer = await open(directory).catch((error) => error)
try {
  fs.mkdirSync(`${directory}/probe`)
} catch ({ code }) {
  report('read', {
    entries,
    counts,
    ok,
    attemptsToWrite,
    writer: writer.code,
    probe: [code, attempts.at(-1)],
  })
}
