// Which run is on show, and its clock.

/** @import {Spot} from "./board.js" */
/** @import {Live} from "./live.js" */
/** @import {Replay} from "./replay.js" */
/** @import {Data} from "./types.js" */
import { Board } from "./board.js";
import { control, element, withCommas, write } from "./dom.js";
import { Legend } from "./legend.js";
import { cellText, pictureNote, showReadings } from "./readings.js";

/** @typedef {Replay | Live} Playback */

// The milliseconds of stepping between two repaints. The rest is left for the controls.
const BUSY_MS = 10;
const REPLAY_SPEEDS = [1, 3, 10, 30, 100];
const LIVE_SPEEDS = [1, 3, 10, 30, 100, 300, 1000, 3000, Number.POSITIVE_INFINITY];
const LIVE_SPEED = 30;

export class Player {
  /** @type {Live | null} */
  live = null;
  /** @type {Spot | null} */
  spot = null;
  board = new Board();
  playing = false;
  request = 0;

  /** @param {Data} data @param {Replay} replay */
  constructor(data, replay) {
    this.data = data;
    this.replay = replay;
    /** @type {Playback} */
    this.run = replay;
    this.picture = replay.picture();
    this.legend = new Legend(data, () => this.paint());
    control("scrub").max = `${data.frames.length - 1}`;
  }

  /** @param {boolean} isLive */
  setMode(isLive) {
    document.body.classList.toggle("is-live", isLive);
    element("live").setAttribute("aria-pressed", `${isLive}`);
    element("replay").setAttribute("aria-pressed", `${!isLive}`);
    const usual = isLive ? LIVE_SPEED : this.data.fps;
    const speeds = [...new Set([usual, ...(isLive ? LIVE_SPEEDS : REPLAY_SPEEDS)])];
    const options = speeds
      .sort((a, b) => a - b)
      .map((speed) => new Option(Number.isFinite(speed) ? withCommas(speed) : "most", `${speed}`));
    element("speed").replaceChildren(...options);
    control("speed").value = `${usual}`;
    write("unit", isLive ? "steps a second" : "frames a second");
  }

  /** @param {Playback} run */
  open(run) {
    this.run = run;
    this.spot = null;
    this.pause();
  }

  play() {
    if (this.run.over) this.run.restart();
    this.playing = true;
    let before = performance.now();
    let owed = 0;
    const tick = () => {
      const now = performance.now();
      const speed = Number(control("speed").value);
      owed += (speed * Math.max(now - before, 0.001)) / 1000;
      before = now;
      while (owed >= 1 && !this.run.over && performance.now() < now + BUSY_MS) {
        this.run.advance();
        owed -= 1;
      }
      // Steps for which there was no time are dropped, or a lower speed would not take effect.
      owed = Math.min(owed, 1);
      this.playing = !this.run.over;
      this.refresh();
      if (this.playing) this.request = requestAnimationFrame(tick);
    };
    tick();
  }

  pause() {
    cancelAnimationFrame(this.request);
    this.playing = false;
    this.refresh();
  }

  refresh() {
    this.picture = this.run.picture();
    showReadings(this.run);
    write("play", this.playing ? "Pause" : "Play");
    write("picture-note", pictureNote(this.picture));
    // A screen reader would otherwise read out every frame.
    element("cell").setAttribute("aria-live", this.playing ? "off" : "polite");
    control("scrub").value = `${this.replay.frame}`;
    control("save").disabled = !this.run.canSave;
    control("save").title = this.run.canSave ? "" : "The recording holds only some of the cells.";
    this.paint();
  }

  get canDraw() {
    return this.run === this.live && control("draw").checked;
  }

  paint() {
    const zoom = Number(control("zoom").value);
    element("board").classList.toggle("drawing", this.canDraw);
    this.board.show(this.picture, this.legend.painter(), zoom, this.run.shape.depth > 1);
    this.point(this.spot);
  }

  /** @param {Spot | null} spot */
  point(spot) {
    this.spot = spot;
    this.board.mark(spot);
    write("cell", cellText(this.picture, spot, this.data.planes, this.run.shape.depth > 1));
  }
}
