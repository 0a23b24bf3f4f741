import { resolve } from 'node:path'
import { expect, test } from 'vitest'
import { checkedPath } from '../src/options.ts'

test.each(['s3://bucket/x', 'file:///var/data', 'HTTPS://host'])(
  '%s is not taken for a local path',
  (text) => {
    expect(() => checkedPath(text, 'target')).toThrow('The target must be a local path')
  },
)

test.each(['C://data', './s3://bucket', 'a:b'])('%s is a path', (path) => {
  expect(checkedPath(path, 'target')).toBe(resolve(path))
})
