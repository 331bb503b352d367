const vscode = require('vscode');

/** Lends tests this extension's identity, so that their model belongs to an extension other than Groundwork. */
exports.activate = () => ({
  register: (provider) => vscode.lm.registerLanguageModelChatProvider('scripted', provider),
});
