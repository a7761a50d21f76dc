"use cps";
import { ping } from "./imported.js";

export function fib(n) {
  return n < 2 ? n : fib(n - 1) + fib(n - 2);
}

function takeuchi(x, y, z) {
  return y < x ? takeuchi(takeuchi(x - 1, y, z), takeuchi(y - 1, z, x), takeuchi(z - 1, x, y)) : z;
}

export function tak(n) {
  return takeuchi(3 * n, 2 * n, n);
}

function ack(m, n) {
  if (m === 0) return n + 1;
  return n === 0 ? ack(m - 1, 1) : ack(m - 1, ack(m, n - 1));
}

export function ackermann(n) {
  return ack(3, n);
}

class Sequence {
  fib(n) {
    return n < 2 ? n : this.fib(n - 1) + this.fib(n - 2);
  }
}

export function methods(n) {
  return new Sequence().fib(n);
}

export function pong(n) {
  return n < 2 ? n : ping(n - 1) + ping(n - 2);
}

export function loop(n) {
  let hash = 0;
  for (let i = 0; i < n; i++) hash = (hash * 31 + (i ^ (i >>> 3))) & 0xffffff;
  return hash;
}
