// `segno/otp`: processes, servers and supervisors. docs/otp.md is the manual.
export { type Clock, type Timer, type TimerOptions, type VirtualClock, virtualClock } from "../shared/clock.js";
export { ExitError, type FailedOperation } from "./errors.js";
export { inspect, type ProcessInfo, type SystemInfo } from "./inspect.js";
export { setClock } from "./kernel/alarms.js";
export { Down, Exit, type MonitorRef, TIMEOUT } from "./messages.js";
export { register, unregister, whereis } from "./names.js";
export type { Address, Pid } from "./pid.js";
export { exit, isAlive, runProcess, self, send, spawn } from "./processes.js";
export type { ProcessOptions, SpawnOptions } from "./processes.js";
export { receive, type ReceiveOptions, sleep } from "./receive.js";
export { type Logger, type Report, setLogger } from "./report.js";
export { call, callAsync, cast, reply, stop, stopAsync } from "./server/client.js";
export { genServer, start, startAsync, startLink, type StartOptions } from "./server/start.js";
export type { CallResult, From, InitResult, Request, Result, Server, ServerPid, ServerRef } from "./server/types.js";
export { demonitor, kill, link, monitor, trapExits, unlink } from "./signals.js";
export type { ChildInfo } from "./supervisor/child.js";
export {
  countChildren,
  deleteChild,
  restartChild,
  startChild,
  terminateChild,
  whichChildren,
} from "./supervisor/commands.js";
export type { Backoff, ChildId, ChildSpec, SupervisorSpec } from "./supervisor/spec.js";
export { supervisor } from "./supervisor/supervisor.js";
export { killAfter, sendAfter, sendEvery, spawnAfter, spawnEvery } from "./timers.js";
