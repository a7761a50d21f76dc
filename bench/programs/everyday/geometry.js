"use cps";
// The length, climb and spread of GPS tracks: numerics through Math.
const EARTH_RADIUS = 6371;

const toRadians = (degrees) => (degrees * Math.PI) / 180;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function distance(from, to) {
  const across = Math.sin(toRadians(to.lon - from.lon) / 2);
  const along = Math.sin(toRadians(to.lat - from.lat) / 2);
  const h = along ** 2 + Math.cos(toRadians(from.lat)) * Math.cos(toRadians(to.lat)) * across ** 2;
  return 2 * EARTH_RADIUS * Math.asin(Math.sqrt(clamp(h, 0, 1)));
}

function deviation(values) {
  let sum = 0;
  let squares = 0;
  for (const value of values) {
    sum += value;
    squares += Math.pow(value, 2);
  }
  return Math.sqrt(Math.abs(squares / values.length - Math.pow(sum / values.length, 2)));
}

function analyze(track, pace) {
  const speeds = [];
  let climb = 0;
  let steepest = 0;
  for (let i = 1; i < track.length; i++) {
    const run = distance(track[i - 1], track[i]);
    const rise = track[i].height - track[i - 1].height;
    climb += Math.max(rise, 0);
    steepest = Math.max(steepest, Math.abs(rise / run));
    speeds.push(clamp(Math.round(run * pace), 0, 120));
  }
  return Math.floor(climb + steepest + 100 * deviation(speeds));
}

export function main(size) {
  const track = Array.from({ length: 2000 }, (_, i) => ({
    lat: 46 + i / 900 + Math.sin(i / 7) / 300,
    lon: 7 + Math.cos(i / 40) / 5,
    height: 900 + 300 * Math.sin(i / 90),
  }));
  let checksum = 0;
  for (let round = 0; round < size; round++) checksum += analyze(track, 60 + (round % 50));
  return checksum;
}
