"""Takes that are being danced now: from a sender's messages to its viewers and its journal."""
