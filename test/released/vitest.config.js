// `npm run test:released`. These checks build earlier commits with their own dependencies, so `npm test` leaves them out.
import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: {
    root: fileURLToPath(new URL('.', import.meta.url)),
    include: ['*.check.js'],
    globalSetup: 'build.js',
    reporters: ['verbose'],
    testTimeout: 300_000,
    hookTimeout: 120_000,
  },
})
