export { ERASE_PROGRESS, note, Output, OutputClosed } from './output.js'
export { type ReportProgress, withProgress } from './progress.js'
export {
  showCount,
  showKey,
  showNumber,
  showShare,
  showSize,
  showTime,
  textOrBytes,
  visible,
} from './text.js'
