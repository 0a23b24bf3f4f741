export { ERASE_PROGRESS, note, Output, OutputClosed } from './output.js'
export { reportBytes, type ReportProgress, withProgress } from './progress.js'
export { showTable } from './table.js'
export {
  showCount,
  showKey,
  showNames,
  showNumber,
  showShare,
  showSize,
  showTime,
  showWrite,
  textOrBytes,
  visible,
} from './text.js'
