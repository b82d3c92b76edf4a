/** One word for `sh`, whatever it holds. */
export function quote(word: string): string {
  return `'${word.replaceAll("'", `'\\''`)}'`;
}

export function resultName(task: number | string): string {
  return `shard-${task}.json`;
}

export function errorsName(task: number | string): string {
  return `shard-${task}.err`;
}

/**
 * The job script: each task runs `command` on its shard, in `folder`. A result gets its name only when the command
 * has finished, with status 0 or, for a counterexample, 10.
 */
export function jobScript(folder: string, command: readonly string[], shards: number): string {
  const task = '$SLURM_ARRAY_TASK_ID';
  return `#!/bin/sh
cd ${quote(folder)} || exit
partial="shard-${task}.$$.tmp"
${command.map(quote).join(' ')} --json --shard "${task}/${shards}" >"$partial" 2>"${errorsName(task)}"
status=$?
case $status in
  0 | 10) mv "$partial" "${resultName(task)}" ;;
  *) exit $status ;;
esac
`;
}
