// Loaded before a program. At exit it prints which partitions this thread made, and which it only opened. In a new
// directory, another thread must have written those.
const fs = require('node:fs')

const created = new Set()
const opened = new Set()
const { openSync } = fs

fs.openSync = (path, flags, mode) => {
  const descriptor = openSync(path, flags, mode)
  const [name] = /\bvalues\.\d+$/.exec(path) ?? []
  if (name) (/[wa]/.test(flags) ? created : opened).add(name)
  return descriptor
}

process.on('exit', () => {
  if (created.size + opened.size === 0) return
  const madeElsewhere = [...opened].filter((name) => !created.has(name))
  fs.writeSync(1, `\nwitness: ${JSON.stringify({ madeHere: [...created], madeElsewhere })}\n`)
})
