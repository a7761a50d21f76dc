"use cps";
import { pong } from "./calls.js";

export function ping(n) {
  return n < 2 ? n : pong(n - 1) + pong(n - 2);
}
