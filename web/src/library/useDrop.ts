import { useState } from "preact/hooks";

/** Handlers that take files which are dropped on an element, or chosen in a file input. */
export function useDrop(take: (files: File[]) => void) {
  const [over, setOver] = useState(false);
  const offer = (files?: FileList | null) => files?.length && take([...files]);
  const drag = (event: DragEvent) => {
    event.preventDefault();
    event.stopPropagation();
    setOver(event.type === "dragover");
    if (event.type === "drop") offer(event.dataTransfer?.files);
  };
  const chosen = (event: { currentTarget: HTMLInputElement }) => {
    offer(event.currentTarget.files);
    event.currentTarget.value = "";
  };
  return { over, dropping: { onDragOver: drag, onDragLeave: drag, onDrop: drag }, chosen };
}
