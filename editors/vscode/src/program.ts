// Finds the classforge program.

import { execFile } from "node:child_process";
import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, isAbsolute, join, resolve } from "node:path";
import { promisify } from "node:util";

export interface Workspace {
  /** The first folder, if one is open. */
  folder: string | undefined;
  isTrusted: boolean;
}

const PROBE_TIMEOUT_MS = 10_000;

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

function firstProgram(files: string[]): string | undefined {
  const suffixes = process.platform === "win32" ? [".exe", ""] : [""];
  return files.flatMap((file) => suffixes.map((suffix) => file + suffix)).find(isProgram);
}

/** Left to the system, the search could find a program in the workspace: Windows tries the current directory first. */
function onPath(name: string): string {
  const folders = (process.env.PATH ?? "").split(delimiter).filter((folder) => isAbsolute(folder));
  const program = firstProgram(folders.map((folder) => join(folder, name)));
  if (program === undefined) {
    throw new Error(`"${name}" is not on PATH. Install classforge, or give its place in the setting classforge.path.`);
  }
  return program;
}

function absolute(path: string, workspace: Workspace): string {
  if (isAbsolute(path)) {
    return path;
  }
  if (workspace.folder === undefined) {
    throw new Error(`classforge.path is the relative path "${path}", but no folder is open.`);
  }
  if (!workspace.isTrusted) {
    throw new Error(`classforge.path is the relative path "${path}", but this workspace is not trusted.`);
  }
  return resolve(workspace.folder, path);
}

function locate(setting: string, workspace: Workspace): string {
  if (!/[/\\]/.test(setting)) {
    return onPath(setting);
  }
  const path = absolute(/^~[/\\]/.test(setting) ? join(homedir(), setting.slice(1)) : setting, workspace);
  const program = firstProgram([path]);
  if (program === undefined) {
    throw new Error(`There is no program at "${path}". Correct the setting classforge.path.`);
  }
  return program;
}

/** The absolute path of the program that `setting` names. What it throws is worded for the user. */
export async function findProgram(setting: string, workspace: Workspace): Promise<string> {
  const program = locate(setting, workspace);
  try {
    await promisify(execFile)(program, ["lsp", "--help"], { timeout: PROBE_TIMEOUT_MS });
  } catch (cause) {
    throw new Error(`"${program} lsp" does not run. Update classforge, or correct the setting classforge.path.`, {
      cause,
    });
  }
  return program;
}
