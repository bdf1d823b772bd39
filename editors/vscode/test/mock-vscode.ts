// As much of the `vscode` module as the extension and vscode-languageclient use, with the state in plain sight.

import { fileURLToPath, pathToFileURL } from "node:url";

type Listener<T> = (event: T) => unknown;

class Disposable {
  constructor(readonly dispose: () => unknown = () => undefined) {}
}

class EventEmitter<T> {
  private readonly listeners = new Set<Listener<T>>();

  readonly event = (listener: Listener<T>, receiver?: unknown): Disposable => {
    const bound = listener.bind(receiver);
    this.listeners.add(bound);
    return new Disposable(() => this.listeners.delete(bound));
  };

  /** Unlike VS Code's, this lets a test wait for the listeners. */
  async fire(event: T): Promise<void> {
    await Promise.all([...this.listeners].map((listener) => listener(event)));
  }

  dispose(): void {
    this.listeners.clear();
  }
}

export class Uri {
  private constructor(private readonly url: URL) {}

  static parse(text: string): Uri {
    return new Uri(new URL(text));
  }

  static file(path: string): Uri {
    return new Uri(pathToFileURL(path));
  }

  get scheme(): string {
    return this.url.protocol.replace(":", "");
  }

  get fsPath(): string {
    return fileURLToPath(this.url);
  }

  toString(): string {
    return this.url.href;
  }
}

class Diagnostic {
  constructor(
    readonly range: unknown,
    readonly message: string,
  ) {}
}

export interface Document {
  uri: Uri;
  languageId: string;
  version: number;
  getText(): string;
}

/** What the user has done, and what the user sees. */
export class Editor {
  isTrusted = true;
  readonly documents: Document[] = [];
  readonly errors: string[] = [];
  readonly diagnostics = new Map<string, Diagnostic[]>();
  readonly commands = new Map<string, () => unknown>();
  readonly opened = new EventEmitter<Document>();
  readonly trusted = new EventEmitter<undefined>();
  readonly configured = new EventEmitter<{ affectsConfiguration(section: string): boolean }>();

  /** The keys of `settings` are those within the section `classforge`. */
  constructor(
    readonly folder: string,
    readonly settings: Record<string, unknown>,
  ) {}

  async configure(key: string, value: unknown): Promise<void> {
    this.settings[key] = value;
    await this.configured.fire({ affectsConfiguration: (section) => `classforge.${key}.`.startsWith(`${section}.`) });
  }

  async open(uri: Uri, languageId: string, text: string): Promise<void> {
    const document = { uri, languageId, version: 1, getText: () => text };
    this.documents.push(document);
    await this.opened.fire(document);
  }

  messagesOf(uri: Uri): string[] {
    return (this.diagnostics.get(uri.toString()) ?? []).map((diagnostic) => diagnostic.message);
  }
}

/** The rest of a namespace is registrations and subscriptions, which have no effect here. */
function namespace(members: object): object {
  return new Proxy(members, { get: (target, name): unknown => Reflect.get(target, name) ?? (() => new Disposable()) });
}

function workspace(editor: Editor): object {
  return namespace({
    get isTrusted() {
      return editor.isTrusted;
    },
    workspaceFolders: [{ uri: Uri.file(editor.folder), name: "folder", index: 0 }],
    textDocuments: editor.documents,
    notebookDocuments: [],
    getConfiguration: (section?: string) => {
      const values: Record<string, unknown> = section === undefined ? { classforge: editor.settings } : editor.settings;
      return { get: (key: string, fallback?: unknown) => (key in values ? values[key] : fallback) };
    },
    createFileSystemWatcher: () => namespace({}),
    onDidChangeConfiguration: editor.configured.event,
    onDidGrantWorkspaceTrust: editor.trusted.event,
    onDidOpenTextDocument: editor.opened.event,
  });
}

function window(editor: Editor): object {
  const show = (message: string): Promise<undefined> => {
    editor.errors.push(message);
    return Promise.resolve(undefined);
  };
  return namespace({
    activeTextEditor: false,
    visibleTextEditors: [],
    tabGroups: namespace({ all: [] }),
    createOutputChannel: () => namespace({}),
    showErrorMessage: show,
    showWarningMessage: show,
  });
}

function languages(editor: Editor): object {
  return namespace({
    match: (selector: { language: string; scheme: string }[], document: Document) =>
      Number(
        selector.some((filter) => filter.language === document.languageId && filter.scheme === document.uri.scheme),
      ),
    createDiagnosticCollection: () =>
      namespace({
        set: (uri: Uri, diagnostics: Diagnostic[]) => editor.diagnostics.set(uri.toString(), diagnostics),
        dispose: () => {
          editor.diagnostics.clear();
        },
      }),
  });
}

/** The classes and enumerations that the client only extends, fills or reads. */
const PLAIN_TYPES = `
  CallHierarchyItem CancellationError CodeAction CodeLens CompletionItem DiagnosticRelatedInformation
  DiagnosticSeverity DiagnosticTag DocumentLink InlayHint Location Position Range RelativePattern SymbolInformation
  TypeHierarchyItem
`;

export function mockVscode(editor: Editor): object {
  const plainTypes = PLAIN_TYPES.trim().split(/\s+/);
  return {
    ...Object.fromEntries(plainTypes.map((name) => [name, class extends Object {}])),
    CancellationTokenSource: class extends Disposable {
      readonly token = { isCancellationRequested: false };
      readonly cancel = this.dispose;
    },
    CodeActionKind: { Empty: { append: (kind: string) => kind } },
    Diagnostic,
    Disposable,
    EventEmitter,
    LogLevel: { Off: 0, Trace: 1, Debug: 2, Info: 3 },
    Uri,
    version: "1.91.0",
    env: { appName: "mock", language: "en" },
    commands: {
      registerCommand: (name: string, run: () => unknown) => {
        editor.commands.set(name, run);
        return new Disposable();
      },
    },
    languages: languages(editor),
    window: window(editor),
    workspace: workspace(editor),
  };
}
