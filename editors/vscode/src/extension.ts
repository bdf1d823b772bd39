// Runs `classforge lsp`, and starts it again when the program to run may have changed.

import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

import { findProgram } from "./program";

const SECTION = "classforge";
const PATH_SETTING = `${SECTION}.path`;
const SERVER_SETTINGS = ["classpath", "jdk", "release", "enablePreview", "addExports", "frames", "inlayHints"];
const LANGUAGES = ["jasm", "jcod", "ccode", "jasmin"];

/** Other schemes, such as the old side of a diff, would report each class twice. */
const SCHEMES = ["file", "untitled"];

let client: LanguageClient | undefined;

/** Starts and stops wait for one another, so that two servers never run. */
let lastChange = Promise.resolve();

function serverSettings(): Record<string, unknown> {
  const configuration = vscode.workspace.getConfiguration(SECTION);
  return Object.fromEntries(SERVER_SETTINGS.map((key) => [key, configuration.get(key)]));
}

async function start(outputChannel: vscode.LogOutputChannel): Promise<void> {
  // In an untrusted workspace VS Code gives the user's own value, as package.json restricts this setting.
  const setting = vscode.workspace.getConfiguration(SECTION).get("path", "").trim();
  const command = await findProgram(setting === "" ? "classforge" : setting, {
    folder: vscode.workspace.workspaceFolders?.[0]?.uri.fsPath,
    isTrusted: vscode.workspace.isTrusted,
  });
  const starting: LanguageClient = new LanguageClient(
    SECTION,
    "classforge",
    { command, args: ["lsp"] },
    {
      documentSelector: LANGUAGES.flatMap((language) => SCHEMES.map((scheme) => ({ language, scheme }))),
      initializationOptions: serverSettings,
      outputChannel,
      middleware: {
        workspace: {
          // The server subscribes to its settings. A change of the path must not be sent to one that is stopping.
          async didChangeConfiguration(sections, send) {
            await lastChange;
            if (client === starting) {
              await send(sections);
            }
          },
        },
      },
    },
  );
  client = starting;
  await starting.start();
}

async function stop(): Promise<void> {
  const stopping = client;
  client = undefined;
  // The client logs a server that does not answer, and ends it. That must not keep the next one from starting.
  await stopping?.dispose().catch(() => undefined);
}

async function showFailure(error: unknown): Promise<void> {
  const reason = error instanceof Error ? error.message : String(error);
  const choice = await vscode.window.showErrorMessage(`The classforge server cannot start. ${reason}`, "Open Settings");
  if (choice !== undefined) {
    await vscode.commands.executeCommand("workbench.action.openSettings", PATH_SETTING);
  }
}

function restart(output: vscode.LogOutputChannel): Promise<void> {
  lastChange = lastChange
    .then(stop)
    .then(() => start(output))
    .catch((error: unknown) => void showFailure(error));
  return lastChange;
}

export function activate(context: vscode.ExtensionContext): Promise<void> {
  const output = vscode.window.createOutputChannel("classforge", { log: true });
  context.subscriptions.push(
    output,
    vscode.commands.registerCommand("classforge.restart", () => restart(output)),
    vscode.workspace.onDidGrantWorkspaceTrust(() => restart(output)),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration(PATH_SETTING)) {
        await restart(output);
      }
    }),
  );
  return restart(output);
}

export function deactivate(): Promise<void> {
  lastChange = lastChange.then(stop);
  return lastChange;
}
