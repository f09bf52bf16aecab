// Plays a mode: the state x + a sin(t) v, in the place of the mode's drawing.
/* global html, format */
/* exported motionControls */

const PERIOD_MILLISECONDS = 2000;

/**
 * `move(s)` draws x + s v, and `move(null)` the mode again. Nothing moves until it is asked to, and
 * a reader who prefers reduced motion gets stills a quarter of a period apart.
 */
function motionControls({ amplitude, move }) {
  const reduced = window.matchMedia("(prefers-reduced-motion: reduce)");
  let phase = 0;
  let request = null;

  function advance(angle) {
    phase += angle;
    move(amplitude * Math.sin(phase));
    back.disabled = false;
  }
  function pause() {
    cancelAnimationFrame(request);
    request = null;
    toggle.textContent = reduced.matches ? "Step" : "Play";
  }
  /** It ends by itself once another point has taken this one's place on the page. */
  function frameAfter(before) {
    request = requestAnimationFrame((now) => {
      if (!toggle.isConnected || reduced.matches) {
        pause();
        return;
      }
      advance(2 * Math.PI * (now - (before || now)) / PERIOD_MILLISECONDS);
      frameAfter(now);
    });
  }
  function click() {
    if (request !== null) {
      pause();
    } else if (reduced.matches) {
      pause();
      advance(Math.PI / 2);
    } else {
      toggle.textContent = "Pause";
      frameAfter(null);
    }
  }
  function reset() {
    pause();
    phase = 0;
    move(null);
    back.disabled = true;
    toggle.focus();
  }

  const toggle = html("button", { type: "button", class: "play", click });
  const back = html("button", { type: "button", class: "reset", disabled: "", click: reset },
    "Reset");
  pause();
  return html("div", { class: "motion" }, toggle, back, ` x + ${format(amplitude, 2)} sin(t) v`);
}
