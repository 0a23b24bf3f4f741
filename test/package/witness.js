import { expect } from 'vitest'

/** Takes the output of a program that ran under `app/witness.cjs`. */
export function expectMergeOnAnotherThread(output) {
  const reports = [...output.matchAll(/^witness: (.*)/gm)].map(([, report]) => JSON.parse(report))
  // Other processes of a cluster report too, and a merge's own threads may. The first store to be done is the job's.
  const job = reports.find(({ madeHere }) => madeHere.includes('values.1'))
  expect(job?.madeElsewhere.length ?? 0, output).toBeGreaterThan(0)
}
