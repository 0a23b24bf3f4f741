import { open } from '../../../dist/index.mjs'
import { input, report } from './parent.js'

const follower = await open(input.directory, { readOnly: true, follow: true })
report('following')
for await (const { key } of follower.changes({ live: true })) {
  report('change', { key })
  break
}
