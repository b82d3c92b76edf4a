/** Something that watches one lane cycle by cycle, such as a trace or a waveform. */
export interface Recorder {
  /** It is given the cycles from `from` up to but not including `to`. Cycles that nothing records run at full speed. */
  readonly from: number;
  readonly to: number;
  /** `frames` are laid out as `frameSize` says for the user's circuit, hold 0, 1 or X, and are valid until this settles. */
  record(frames: Uint8Array, firstCycle: number, cycles: number): void | Promise<void>;
  /** Called once, with the lane's latches after the run's last cycle, a byte each. */
  finish(state: Uint8Array): void | Promise<void>;
}
