// `segno/web`: pages as function calls. docs/web.md is the manual.
export { type Clock, type VirtualClock, virtualClock } from "../shared/clock.js";
export { BackButton, choose, confirm, inform, prompt } from "./dialogs.js";
export { barrier, call, callIn } from "./kernel/call.js";
export { type Component, component, decorate, embed, type Embedding } from "./kernel/component.js";
export {
  after,
  answer,
  back,
  copy,
  cut,
  defineEffect,
  type Dispatch,
  dispatch,
  type Effect,
  type EffectHandler,
  end,
  get,
  io,
  patch,
  patchSignals,
  publish,
  redirect,
  redraw,
  reject,
  remove,
  replace,
  runScript,
  set,
  skipHistory,
  subscribe,
  unsubscribe,
  update,
} from "./kernel/effects.js";
export type { InstanceReport, Report } from "./kernel/inspect.js";
export type { Move } from "./kernel/moves.js";
export type { Patch } from "./kernel/patches.js";
export { type Ref, shared } from "./kernel/ref.js";
export { inspect, type Replay, replay, type ReplayOptions } from "./kernel/replay.js";
export type { Empty, Form, Outcome, Self, Upload, View } from "./kernel/types.js";
export { type App, type ConversationInfo, createApp } from "./server/app.js";
export type { ServerAddress } from "./server/listen.js";
export type { AppOptions, Layout, Limits, Page } from "./server/options.js";
export type { Action } from "./view/action.js";
export { createElement } from "./view/create.js";
export { type Child, type Element, type Markup, unsafeHtml } from "./view/element.js";
export { js, type Script } from "./view/script.js";
