// `npm run test:package`. These checks install from the npm registry and take minutes, so `npm test` leaves them out.
import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: {
    root: fileURLToPath(new URL('.', import.meta.url)),
    include: ['*.check.js'],
    globalSetup: 'installs.js',
    reporters: ['verbose'],
    testTimeout: 600_000,
    // Removing an installed project is slow on a busy disk.
    hookTimeout: 300_000,
  },
})
