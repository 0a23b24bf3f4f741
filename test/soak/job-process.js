// The process behind a `Job`. Its argument is the module whose `KINDS` it runs.
import { inspect } from 'node:util'
import { takeUses } from '../simulation/coverage.js'

const loading = import(process.argv[2])

process.on('disconnect', () => process.exit())
process.on('message', async ({ kind, seed }) => {
  // A history that waits for what will never come then ends the process at once, rather than at the time limit.
  process.channel.unref()
  try {
    const { KINDS } = await loading
    const count = (await KINDS[kind](seed)) ?? 1
    const uses = takeUses()
    process.send({ count, ...(uses.length > 0 && { uses }) })
  } catch (error) {
    process.send({ error: inspect(error, { maxStringLength: 200 }) })
  }
  process.channel.ref()
})
