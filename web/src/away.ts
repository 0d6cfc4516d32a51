/** Whether a request failed for want of a server, so that it may work later. A server that is starting counts. */
export const isAway = (error: unknown): boolean => error instanceof Error && error.cause === "away";
