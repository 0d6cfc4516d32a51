import { put, remove, send } from "../api";
import { tr } from "../catalogue";
import type { Added, NewReference } from "../messages";

/** Files on their way to the server. They become a reference all together, or not at all. */
export class Upload {
  readonly id = [...crypto.getRandomValues(new Uint8Array(12))]
    .map((byte) => byte.toString(16).padStart(2, "0"))
    .join("");
  private readonly controller = new AbortController();
  readonly signal = this.controller.signal;

  async put(files: File[], progress: (share: number) => void = () => {}): Promise<void> {
    const total = files.reduce((sum, file) => sum + file.size, 1);
    // A browser reads no answer until it has sent all of a file, so a refusal must come before that.
    await send(
      "POST",
      `uploads/${this.id}`,
      files.map(({ size }) => size),
      this.signal,
    );
    let sent = 0;
    for (const file of files) {
      await put(
        `uploads/${this.id}/${encodeURIComponent(file.name)}`,
        file,
        (share) => progress((sent + share * file.size) / total),
        this.signal,
      );
      sent += file.size;
    }
  }

  finish(reference: Omit<NewReference, "upload">): Promise<Added> {
    return send("POST", "references", { ...reference, upload: this.id });
  }

  /** Stops whatever is under way, and has the server forget the files. */
  cancel(): void {
    this.controller.abort();
    remove(`uploads/${this.id}`).catch(() => {}); // the server forgets them by itself in time
  }
}

const MEDIA =
  /\.(mp4|m4v|mov|webm|mkv|ogv|avi|wmv|mpe?g|m2?ts|ts|3gp|flv|gif|mp3|m4a|aac|wav|ogg|oga|opus|flac|aiff?|wma|au)$/i;

export const isMedia = (file: File): boolean => MEDIA.test(file.name) || /^(video|audio)\//.test(file.type);

export const stemOf = (file: File): string => file.name.replace(/\.[^.]*$/, "").slice(0, 100) || tr("Dance");
