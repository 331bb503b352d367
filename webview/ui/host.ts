declare function acquireVsCodeApi<Saved>(): {
  postMessage(message: unknown): void;
  getState(): Saved | undefined;
  setState(state: Saved): void;
};

/** The page's end of `connectWebview`. */
export interface Host<Incoming, Outgoing, Saved> {
  post(message: Outgoing): void;
  /** Also tells the host that the page is ready, which it answers with everything that there is to draw. */
  listen(onMessage: (message: Incoming) => void): void;
  /** What the editor keeps for the page while it is hidden, and across a reload of the window. */
  saved(): Partial<Saved>;
  save(change: Partial<Saved>): void;
}

/** A page may call this only once. */
export function connectHost<Incoming, Outgoing, Saved = object>(): Host<Incoming, Outgoing, Saved> {
  const api = acquireVsCodeApi<Partial<Saved>>();
  return {
    post: (message) => api.postMessage(message),
    listen(onMessage) {
      window.addEventListener('message', (event: MessageEvent<Incoming>) => {
        if (event.origin === window.origin) onMessage(event.data);
      });
      api.postMessage('ready');
    },
    saved: () => api.getState() ?? {},
    save: (change) => api.setState({ ...api.getState(), ...change }),
  };
}
