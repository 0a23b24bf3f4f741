export { note, Output, OutputClosed } from './output.js'
export { reportBytes, type ReportProgress, withProgress } from './progress.js'
export { showTable } from './table.js'
export {
  showCount,
  showExpiry,
  showKey,
  showNames,
  showNumber,
  showShare,
  showSize,
  showTime,
  showWrite,
  textOrBytes,
} from './text.js'
