/** The Verilog and the C++ that Verilator builds. Any change to their text means building every circuit again. */

import { type Circuit, firstGate, firstLatch } from '../../src/circuit/circuit.js';
import { wordsFor } from '../../src/circuit/lanes.js';

/** Verilator makes a port an array of words only above 64 bits. */
const portWords = (bits: number): number => Math.max(3, wordsFor(bits));

const lines = (count: number, line: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => `  ${line(index)}\n`).join('');

/**
 * The plain netlist of `conesim convert` would cost Verilator two calls a cycle, and three evaluations of all logic
 * that an input reaches. Here inputs are registered and both clock edges count, so it is one call and one evaluation.
 */
export function verilogModel(circuit: Circuit): string {
  const { inputs, latches, ands, fanins, next, reset, outputs } = circuit;
  const value = (literal = 0): string =>
    literal < 2 ? `1'b${literal}` : `${literal & 1 ? '~' : ''}n${literal >>> 1}`;
  const latch = (index: number): string => `n${firstLatch(circuit) + index}`;
  const outputWord = (word: number): string =>
    Array.from({ length: 32 }, (_, bit) => value(outputs[32 * word + 31 - bit])).join(', ');
  const onEdge = 'always @(posedge clock or negedge clock)';
  return [
    `module model(input clock, input [${32 * portWords(inputs) - 1}:0] in,`,
    ` output [${32 * portWords(outputs.length) - 1}:0] out);\n`,
    lines(
      inputs,
      (at) => `reg n${1 + at}; initial n${1 + at} = in[${at}]; ${onEdge} n${1 + at} <= in[${at}];`,
    ),
    lines(latches, (at) => `reg ${latch(at)} = ${value(reset[at] === 1 ? 1 : 0)};`),
    lines(
      ands,
      (at) => `wire n${firstGate(circuit) + at} = ${value(fanins[2 * at])} & ${value(fanins[2 * at + 1])};`,
    ),
    lines(latches, (at) => `${onEdge} ${latch(at)} <= ${value(next[at])};`),
    lines(portWords(outputs.length), (word) => `assign out[${32 * word} +: 32] = {${outputWord(word)}};`),
    'endmodule\n',
  ].join('');
}

/**
 * Its arguments are `time|print CYCLES SEED [INPUT LEVEL UNTIL]...`. `print` writes the outputs, a line a cycle.
 * `time` writes the seconds that the cycles took, and a sum over all outputs that keeps them from being optimised away.
 */
export function harness({ inputs, outputs }: Circuit): string {
  return `#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <vector>
#include "Vmodel.h"

constexpr uint32_t INPUT_WORDS = ${wordsFor(inputs)}, OUTPUTS = ${outputs.length};
constexpr uint32_t GOLDEN = 0x9e3779b9, FIRST_LANE = 2;

struct Force { uint32_t input, level; double until; };

static uint32_t mix(uint32_t x) {
  x = (x ^ x >> 16) * 0x7feb352d;
  x = (x ^ x >> 15) * 0x846ca68b;
  return x ^ x >> 16;
}

// Lane 0 of conesim's random stimulus, for cycles below 2^32.
static void drawInputs(uint32_t* words, uint32_t first, uint32_t second, uint32_t cycle) {
  uint32_t low = cycle, high = mix(low ^ first);
  low ^= mix(high + second);
  high ^= mix(low + first);
  low ^= mix(high ^ second);
  for (uint32_t word = 0; word < INPUT_WORDS; word++) {
    uint32_t x = low + word * GOLDEN;
    x = (x ^ x >> 16) * 0x7feb352d + high;
    x = (x ^ x >> 15) * 0x846ca68b;
    x = (x ^ x >> 16) * 0x7feb352d;
    words[word] = x ^ x >> 16;
  }
}

int main(int argc, char** argv) {
  const bool print = argv[1][0] == 'p';
  const uint32_t cycles = atoll(argv[2]), seed = atoll(argv[3]);
  const uint32_t first = mix(seed + FIRST_LANE * GOLDEN), second = mix(first + FIRST_LANE);
  std::vector<Force> forces;
  for (int at = 4; at + 2 < argc; at += 3)
    forces.push_back({uint32_t(atoi(argv[at])), uint32_t(atoi(argv[at + 1])), atof(argv[at + 2])});

  VerilatedContext context;
  context.threads(THREADS);
  Vmodel model{&context};
  uint64_t sum = 0;
  auto start = std::chrono::steady_clock::now();
  for (uint32_t cycle = 0; cycle < cycles; cycle++) {
    drawInputs(model.in.data(), first, second, cycle);
    for (const Force& force : forces) {
      const uint32_t bit = force.input % 32, level = force.level ^ (cycle >= force.until);
      model.in[force.input / 32] = (model.in[force.input / 32] & ~(1u << bit)) | level << bit;
    }
    model.clock = cycle & 1;
    model.eval();
    // The first call initialises the model, which is start-up.
    if (cycle == 0) start = std::chrono::steady_clock::now();
    for (uint32_t word = 0; 32 * word < OUTPUTS; word++) sum = 3 * sum + model.out[word];
    if (!print) continue;
    for (uint32_t at = 0; at < OUTPUTS; at++) putchar('0' + (model.out[at / 32] >> at % 32 & 1));
    putchar('\\n');
  }
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  if (!print) printf("%.9f %llu\\n", elapsed.count(), (unsigned long long)sum);
  model.final();
}
`;
}
