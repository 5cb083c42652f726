// A JupyterLab extension that colours and indents Nashbook. JupyterLab loads it
// as a webpack module container, whose interface is small enough to write by
// hand, so nothing has to be built.
(() => {
  const keywords = new Set("if then else and or not for in per step".split(" "));
  const constants = new Set(["true", "false"]);
  // These are keywords only at the start of a line. "nashbook install" fills them in.
  const openers = new Set("OPENERS".split(" "));
  const indentation = 2;

  const token = (stream, state) => {
    if (stream.sol()) state.atStart = true;
    if (state.inFile) return stream.skipToEnd(), null;
    if (stream.eatSpace()) return null;
    const { atStart, atTop } = state;
    state.atStart = state.atTop = false;
    if (atTop && stream.match(/^%%.*/)) return (state.inFile = true), "meta";
    if (stream.match(/^#.*/)) return "comment";
    if (stream.match(/^"(?:[^"\\]|\\.)*"?|^'(?:[^'\\]|\\.)*'?/)) return "string";
    if (stream.match(/^\.\./)) return "operator";
    if (stream.match(/^(?:\d[\d_]*(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][-+]?\d+)?/)) return "number";
    if (stream.match(/^\.[\p{L}_][\p{L}\p{N}_]*/u)) return "propertyName";
    if (stream.match(/^[\p{L}_][\p{L}\p{N}_]*/u)) {
      const word = stream.current();
      const opens = atStart && openers.has(word) && !stream.match(/^\s*[=(.]/, false);
      return opens || keywords.has(word) ? "keyword" : constants.has(word) ? "atom" : null;
    }
    const symbol = stream.next();
    state.atStart = symbol === ";" || symbol === "{";
    if ("([{".includes(symbol)) state.depth++;
    if (")]}".includes(symbol) && state.depth > 0) state.depth--;
    return "+-*/%^<>=!~".includes(symbol) ? "operator" : null;
  };

  const parser = {
    name: "nashbook",
    startState: () => ({ depth: 0, atStart: true, atTop: true, inFile: false }),
    token,
    // In the text of a file, null keeps the indentation of the line before.
    indent: (state, rest) => (state.inFile ? null : indentation * Math.max(0, state.depth - /^\s*[)\]}]/.test(rest))),
    languageData: { commentTokens: { line: "#" }, indentOnInput: /^\s*[)\]}]$/ },
  };

  // Without this, jupytext reads the code cells of a Markdown file back as prose.
  const introduceToJupytext = (model) => {
    const settings = model.getMetadata("jupytext") ?? {};
    if (model.getMetadata("kernelspec")?.language === "nashbook" && !settings.custom_language_magics) {
      model.setMetadata("jupytext", { ...settings, custom_language_magics: "nashbook" });
    }
  };

  // JupyterLab would cut off a wide chart's legend. Only our charts have a checksum.
  const fitCharts = () => {
    const ours = `.jp-RenderedSVG img[src*="${encodeURIComponent('<metadata class="checksum">')}"]`;
    document.head.appendChild(document.createElement("style")).textContent = `${ours} { max-width: 100%; height: auto; }`;
  };

  // JupyterLab would add every token of the cell to the kernel's completions: numbers, operators and comments.
  const completeFromKernel = (completers) => {
    const tokens = completers?.getProviders?.().get("CompletionProvider:context");
    if (!tokens) return;
    const isApplicable = tokens.isApplicable.bind(tokens);
    tokens.isApplicable = async (context) => context.editor?.model.mimeType !== "text/x-nashbook" && isApplicable(context);
  };

  let shared;
  const load = async (name) => (await Object.values(shared[name])[0].get())();

  const plugin = async () => {
    const [{ IEditorLanguageRegistry }, { INotebookTracker }, { ICompletionProviderManager }, { LanguageSupport, StreamLanguage }] = await Promise.all(
      ["@jupyterlab/codemirror", "@jupyterlab/notebook", "@jupyterlab/completer", "@codemirror/language"].map(load),
    );
    return {
      id: "nashbook:language",
      autoStart: true,
      requires: [IEditorLanguageRegistry],
      optional: [INotebookTracker, ICompletionProviderManager],
      activate: (app, languages, notebooks, completers) => {
        const support = new LanguageSupport(StreamLanguage.define(parser));
        languages.addLanguage({ name: "nashbook", displayName: "Nashbook", mime: "text/x-nashbook", extensions: ["nash"], support });
        fitCharts();
        app.started.then(() => completeFromKernel(completers));
        notebooks?.widgetAdded.connect((_, { context }) => {
          context.saveState.connect((_, state) => state === "started" && introduceToJupytext(context.model));
        });
      },
    };
  };

  (window._JUPYTERLAB ??= {}).nashbook = {
    init: (scope) => void (shared = scope),
    get: async () => {
      const exports = { __esModule: true, default: await plugin() };
      return () => exports;
    },
  };
})();
