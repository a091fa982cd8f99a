// A finger on a slider's track: it drags the slider only sideways, and otherwise scrolls the page.

const SLOP = 8; // pixels that a finger may move before it has a direction

/** `onDrag` hears the share of the track left of the finger. A tap reaches the slider as a click. */
export function dragSideways(row, onDrag) {
  const track = row.querySelector(".noUi-target");
  if (!track) return; // ipywidgets 7
  // The slider itself would jump to wherever a finger lands.
  row.addEventListener("touchstart", (event) => event.stopPropagation(), { capture: true });
  let touch = null;
  track.addEventListener("pointerdown", ({ pointerType, clientX: x, clientY: y }) => {
    touch = pointerType === "mouse" ? null : { x, y, isDrag: false };
  });
  track.addEventListener("pointermove", ({ buttons, clientX: x, clientY: y }) => {
    if (!touch || !buttons) return;
    touch.isDrag ||= Math.abs(x - touch.x) > Math.max(SLOP, Math.abs(y - touch.y));
    if (!touch.isDrag) return;
    const { left, width } = track.getBoundingClientRect();
    onDrag(Math.min(1, Math.max(0, (x - left) / width)));
  });
}
