import { post } from "../api";
import { isAway } from "../away";
import type { CameraDetection } from "../messages";
import type { Landmarks } from "./protocol";
import type { Tracker } from "./tracker";

/** Has the server find the body: without a GPU it is several times faster than a browser. It keeps no picture. */
export class ServerTracker implements Tracker {
  light = false;
  private readonly context = document.createElement("canvas").getContext("2d", { willReadFrequently: true });
  private region: number[] = [];

  async track(image: ImageBitmap): Promise<Landmarks | null> {
    const context = this.context as CanvasRenderingContext2D;
    const { width, height } = image;
    if (context.canvas.width !== width || context.canvas.height !== height) {
      Object.assign(context.canvas, { width, height });
      this.region = [];
    }
    context.drawImage(image, 0, 0);
    image.close();
    const pixels = new Blob([context.getImageData(0, 0, width, height).data]);
    const found = await post<CameraDetection | null>(`track?width=${width}&region=${this.region}`, pixels).catch(
      (error) => {
        // While the server is away nobody is seen. A refusal, though, will not mend itself.
        if (!isAway(error)) throw error;
        return null;
      },
    );
    this.region = found?.region ?? [];
    return found;
  }

  close(): void {}
}
