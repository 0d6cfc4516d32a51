/** Requests to the server. Each rejects with an Error whose message is fit to show. */

import { tr, worded } from "./catalogue";
import { Observable } from "./ui/hooks";

const UNREACHABLE = tr("The coach server is not answering. Is it still running?");

/** Whether the server has asked for a token that this browser lacks. */
export const access = Object.assign(new Observable(), { refused: false });

async function request(path: string, init?: RequestInit): Promise<Response> {
  const response = await fetch(`/api/${path}`, init).catch((error) => {
    throw init?.signal?.aborted ? error : new Error(UNREACHABLE, { cause: "away" });
  });
  if (response.status === 503) throw new Error(UNREACHABLE, { cause: "away" });
  if (response.status === 401) Object.assign(access, { refused: true }).notify();
  if (!response.ok) throw new Error(reason(await response.text(), response.status));
  return response;
}

function reason(body: string, status: number): string {
  try {
    const { saying, message } = JSON.parse(body);
    return worded(saying, message);
  } catch {
    if (status === 413) return tr("That is too much to send at once.");
    return body.slice(0, 200) || tr("The server answered with status {status}.", { status });
  }
}

export const get = async <T>(path: string, signal?: AbortSignal): Promise<T> =>
  (await request(path, { signal })).json();

export const getFloats = async (path: string): Promise<Float32Array> =>
  new Float32Array(await (await request(path)).arrayBuffer());

export const send = async <T>(method: string, path: string, body: unknown, signal?: AbortSignal): Promise<T> =>
  (await request(path, { method, body: JSON.stringify(body), signal })).json();

export const post = async <T>(path: string, body: BodyInit): Promise<T> =>
  (await request(path, { method: "POST", body })).json();

export const remove = (path: string): Promise<unknown> => request(path, { method: "DELETE", keepalive: true });

/** Sends a file, reporting the share that has gone; fetch cannot. */
export function put(path: string, file: Blob, progress: (share: number) => void, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const xhr = new XMLHttpRequest();
    xhr.upload.onprogress = (event) => progress(event.loaded / event.total);
    xhr.onload = () => (xhr.status < 300 ? resolve() : reject(new Error(reason(xhr.responseText, xhr.status))));
    xhr.onerror = () =>
      reject(new Error(tr("The upload broke off, and nothing was added. Check the server and try again.")));
    xhr.onabort = () => reject(signal.reason);
    signal.addEventListener("abort", () => xhr.abort());
    xhr.open("PUT", `/api/${path}`);
    xhr.send(file);
  });
}

export const referencePath = (id: string): string => `references/${encodeURIComponent(id)}`;

const RETRY_MS = [250, 500, 1000, 2000];

/** A WebSocket that opens again by itself. Messages sent while it is down are dropped. */
export class Line {
  private socket: WebSocket;
  private failures = 0;
  private retry = 0;

  constructor(
    public path: string,
    private readonly on: {
      open(): void;
      close(code: number): void;
      message(data: string): void;
      blob?(data: Blob): void;
    },
  ) {
    this.socket = this.connect();
  }

  private connect(): WebSocket {
    const socket = new WebSocket(`${location.origin.replace(/^http/, "ws")}/ws/${this.path}`);
    socket.onopen = () => this.on.open();
    socket.onmessage = (event) => {
      this.failures = 0;
      if (event.data instanceof Blob) this.on.blob?.(event.data);
      else this.on.message(event.data);
    };
    socket.onclose = ({ code }) => {
      const wait = RETRY_MS[Math.min(this.failures++, RETRY_MS.length - 1)];
      this.retry = window.setTimeout(() => {
        this.socket = this.connect();
      }, wait);
      this.on.close(code);
    };
    return socket;
  }

  send(message: object): void {
    // Frames that queue behind a slow network would only be coached late.
    const perishable = !("type" in message) || message.type === "frame";
    if (!perishable || !this.crowded) this.sendRaw(JSON.stringify(message));
  }

  sendRaw(data: string | Blob): void {
    if (this.socket.readyState === WebSocket.OPEN) this.socket.send(data);
  }

  get crowded(): boolean {
    return this.socket.bufferedAmount > 32_000;
  }

  close(code?: number): void {
    clearTimeout(this.retry);
    this.socket.onopen = this.socket.onclose = this.socket.onmessage = null;
    this.socket.close(code);
  }
}
