// Runs the real program, which the variable CLASSFORGE names.

import { type SpawnSyncReturns, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

if (process.env.CLASSFORGE === undefined) {
  throw new Error("set CLASSFORGE to the path of the classforge program");
}

export const PROGRAM = resolve(process.env.CLASSFORGE);

/** A folder that goes when the tests end. */
export const SCRATCH = mkdtempSync(join(tmpdir(), "classforge-"));
process.on("exit", () => {
  rmSync(SCRATCH, { recursive: true });
});

export function run(args: string[], input?: string | Buffer): SpawnSyncReturns<Buffer> {
  return spawnSync(PROGRAM, args, { input, cwd: SCRATCH, maxBuffer: Infinity });
}

/** The output of a command that must succeed. */
export function output(args: string[], input?: string | Buffer): Buffer {
  const result = run(args, input);
  if (result.status !== 0) {
    throw result.error ?? new Error(`classforge ${args.join(" ")}: ${result.stderr.toString()}`);
  }
  return result.stdout;
}
