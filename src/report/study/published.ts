/** The figures of the paper's Tables 2 to 5. */
import type { Size, Step } from './study.js';

export const CITATION =
  'T. Mancini, A. Massini and E. Tronci, "Parallelization of Cycle-based Logic Simulation", Parallel Processing Letters, 2017';

export const PUBLISHED_NOTE = `† Published in ${CITATION}. From other hardware (a Xeon E5-2670 and a GRID K520 GPU, with aigsim as the sequential simulator) and another netlist of the design.`;

export type PublishedCycles = 100_000 | 1_000_000;

export interface Published {
  readonly size: Size;
  readonly ms: Readonly<Partial<Record<Step, number>> & { total: number }>;
  readonly seconds: Readonly<Record<PublishedCycles, { sequential: number; parallel: number }>>;
}

/** Table 2, Table 3, and the times of Tables 4 and 5, each in the order that `publishedFor` names. */
// biome-ignore format: a circuit a line
const ROWS: Record<string, number[][]> = {
  vga_lcd: [[143879, 89, 17079, 109, 126711, 23, 16], [2186, 35382, 2745, 292, 40605], [106.968, 20.688, 1067.136, 201.152]],
  des_perf: [[109308, 17850, 8808, 9038, 82650, 19, 16], [212, 1134, 59, 188, 1593], [62.198, 11.352, 620.894, 108.944]],
  ethernet: [[80326, 98, 10544, 115, 69684, 31, 16], [506, 4490, 290, 280, 5566], [69.226, 14.573, 690.082, 140.96]],
  wb_conmax: [[49753, 1130, 770, 1416, 47853, 26, 8], [220, 513, 35, 136, 904], [24.163, 11.451, 241.047, 110.585]],
  pci_bridge32: [[26305, 162, 3359, 207, 22784, 29, 8], [180, 579, 11, 108, 878], [20.131, 11.902, 201.149, 115.52]],
  aes_core: [[23371, 1319, 530, 668, 21522, 25, 8], [117, 303, 28, 115, 563], [10.958, 9.185, 109.341, 87.98]],
  usb_funct: [[19480, 192, 1746, 87, 17542, 26, 8], [73, 199, 6, 78, 356], [12.192, 9.964, 121.683, 96.288]],
  ac97_ctrl: [[12624, 84, 2199, 48, 10341, 8, 8], [35, 153, 4, 62, 254], [12.809, 6.84, 127.76, 64.869]],
  mem_ctrl: [[8044, 23, 1083, 31, 8021, 35, 4], [122, 324, 1, 65, 512], [9.824, 12.135, 98.207, 118.056]],
  systemcaes: [[6713, 37, 670, 15, 6676, 45, 4], [121, 266, 4, 69, 460], [7.532, 13.712, 75.412, 133.731]],
};

export function publishedFor(circuit: string): Published | undefined {
  if (!Object.hasOwn(ROWS, circuit)) return undefined;
  const [variables, inputs, latches, outputs, gates, levels, clusters] = ROWS[circuit][0];
  const [cones, cluster, balance, io, total] = ROWS[circuit][1];
  const seconds = ROWS[circuit][2];
  return {
    size: { variables, inputs, latches, outputs, gates, levels, clusters },
    ms: { cones, cluster, balance, io, total },
    seconds: {
      100000: { sequential: seconds[0], parallel: seconds[1] },
      1000000: { sequential: seconds[2], parallel: seconds[3] },
    },
  };
}
