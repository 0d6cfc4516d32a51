/** What the page and the pose worker say to each other. */

export interface Request {
  image: ImageBitmap;
  /** Milliseconds, rising. The model's smoothing goes by it. */
  at: number;
  light: boolean;
  /** Whether the page has touch events. A worker cannot tell. */
  touch: boolean;
}

/** MediaPipe's 33 landmarks, each x, y, z and visibility: in metres, and as shares of the picture. */
export interface Landmarks {
  world: number[][];
  picture: number[][];
}

export type Answer = { landmarks: Landmarks | null } | { error: string };
