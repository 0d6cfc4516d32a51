import assert from "node:assert/strict";
import { test } from "node:test";
import { Clocks } from "../src/phone/clocks.ts";

/** The same numbers from 0 to 1 on every run. */
function seeded(seed) {
  let state = seed;
  return () => {
    state = (state * 16807) % 2147483647;
    return state / 2147483647;
  };
}

function ask(clocks, random, from, count, ahead) {
  for (let sent = from; sent < from + count / 10; sent += 0.1) {
    const answered = sent + 0.003 + 0.1 * random();
    clocks.add(sent, answered + ahead, answered + 0.003 + 0.1 * random());
  }
}

test("under 100 ms of jitter the clocks agree within 40 ms from the first, and within 15 ms after three seconds", () => {
  for (let seed = 1; seed <= 200; seed++) {
    const [clocks, random] = [new Clocks(), seeded(7919 * seed)];
    ask(clocks, random, 0, 10, 500);
    assert.ok(Math.abs(clocks.ours(501) - 1) < 0.04);
    ask(clocks, random, 1, 20, 500);
    assert.ok(Math.abs(clocks.ours(503) - 3) < 0.015);
  }
});

test("a clock that stood still in a sleep is related afresh", () => {
  const [clocks, random] = [new Clocks(), seeded(5)];
  ask(clocks, random, 0, 50, 500);
  ask(clocks, random, 60, 2, 450);
  assert.ok(Number.isNaN(clocks.ours(510)));
  ask(clocks, random, 61, 20, 450);
  assert.ok(Math.abs(clocks.ours(513) - 63) < 0.02);
});
