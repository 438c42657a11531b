// Which run is on show, its clock, and the runs that Undo goes back to.

/** @import {Replay} from "./replay.js" */
/** @import {Settings} from "./settings.js" */
/** @import {Data, Spot} from "./types.js" */
import { Board } from "./board/board.js";
import { Charts } from "./charts.js";
import { control, element, showPressed, withCommas, write } from "./dom.js";
import { Refusal } from "./engine/arithmetic.js";
import { Legend } from "./legend.js";
import { Live } from "./live.js";
import { cellText, pictureNote, showReadings } from "./readings.js";
import { isSameShape } from "./settings.js";

/** @typedef {Replay | Live} Playback */

// The milliseconds of stepping between two repaints. The rest is left for the controls.
const BUSY_MS = 10;
const REPLAY_SPEEDS = [1, 3, 10, 30, 100];
const LIVE_SPEEDS = [1, 3, 10, 30, 100, 300, 1000, 3000, Number.POSITIVE_INFINITY];
const LIVE_SPEED = 30;
const MOST_UNDOS = 50;
const FEW_LAYERS = 4;
const MOST_LAYERS_AT_FIRST = 16;

export class Player {
  /** @type {Live | null} The latest live run, which is kept while the replay is on show. */
  live = null;
  /** @type {{run: Playback, live: Live | null}[]} */
  past = [];
  /** @type {Spot | null} */
  spot = null;
  charts = new Charts();
  playing = false;
  isDrawing = false;
  request = 0;

  /** @param {Data} data @param {Replay} replay @param {Settings | null} settings Null if it can only replay. */
  constructor(data, replay, settings) {
    this.data = data;
    this.replay = replay;
    this.settings = settings;
    /** @type {Playback} */
    this.run = replay;
    this.showsEveryLayer =
      replay.layers.length === data.depth && data.depth <= MOST_LAYERS_AT_FIRST;
    this.picture = replay.picture(this.layers);
    this.legend = new Legend(data, () => this.refresh());
    this.board = new Board(data, () => this.paint());
    control("scrub").max = `${data.frames.length - 1}`;
    this.listSpeeds();
    this.open(replay);
  }

  get isLive() {
    return this.run instanceof Live;
  }

  /** The layers to show: all that the run has, or a few that are evenly spread. */
  get layers() {
    const all = this.run.layers;
    if (this.showsEveryLayer || all.length <= FEW_LAYERS) return all;
    return Array.from(
      { length: FEW_LAYERS },
      (_, k) => all[Math.floor((k * all.length) / FEW_LAYERS)],
    );
  }

  listSpeeds() {
    const usual = this.isLive ? LIVE_SPEED : this.data.fps;
    const speeds = [...new Set([usual, ...(this.isLive ? LIVE_SPEEDS : REPLAY_SPEEDS)])];
    const options = speeds
      .sort((a, b) => a - b)
      .map((speed) => new Option(Number.isFinite(speed) ? withCommas(speed) : "most", `${speed}`));
    element("speed").replaceChildren(...options);
    control("speed").value = `${usual}`;
    write("unit", this.isLive ? "steps/s" : "frames/s");
  }

  /** @param {Playback} run */
  open(run) {
    const wasLive = this.isLive;
    if (!isSameShape(run.shape, this.run.shape)) this.board.viewport.reset();
    this.run = run;
    this.spot = null;
    if (run instanceof Live) this.live = run;
    if (this.isLive !== wasLive) this.listSpeeds();
    this.settings?.show(run instanceof Live ? run.plan : null);
    this.pause();
  }

  /**
   * Opens a new live run, which Undo takes back. One that is refused leaves all as it was.
   * @param {(settings: Settings) => Live} makeRun
   */
  begin(makeRun) {
    if (!this.settings) return false;
    try {
      const run = makeRun(this.settings);
      this.past = [...this.past, { run: this.run, live: this.live }].slice(-MOST_UNDOS);
      this.open(run);
      return true;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.refuse(error.message);
      return false;
    }
  }

  /** @param {string} message */
  refuse(message) {
    write("problem", message);
    element("problem").scrollIntoView({ block: "nearest" });
  }

  undo() {
    const before = this.past.pop();
    if (!before) return;
    this.live = before.live;
    this.open(before.run);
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
    this.picture = this.run.picture(this.layers);
    showReadings(this.run);
    this.charts.show(this.run, this.legend);
    write("picture-note", pictureNote(this.picture, this.run, this.data));
    this.showControls();
    this.paint();
  }

  showControls() {
    const { isLive, isDrawing, run } = this;
    write("play", this.playing ? "Pause" : "Play");
    const pressed = { live: isLive, replay: !isLive, draw: isDrawing, move: !isDrawing };
    for (const [id, isPressed] of Object.entries(pressed)) showPressed(id, isPressed);
    showPressed("layers", this.showsEveryLayer);
    element("layers").hidden = run.layers.length <= FEW_LAYERS;
    element("board").classList.toggle("drawing", isDrawing);
    // A screen reader would otherwise read out every frame.
    element("cell").setAttribute("aria-live", this.playing ? "off" : "polite");
    control("scrub").value = `${this.replay.frame}`;
    control("scrub").style.visibility = isLive ? "hidden" : "";
    control("back").disabled = isLive;
    control("undo").disabled = !this.past.length;
    control("save").disabled = !run.hasEveryCell;
    control("save").title = run.hasEveryCell ? "" : "The replay has only some of the cells";
  }

  paint() {
    this.board.show(this.picture, this.legend.painter(), this.run.shape.depth > 1);
    this.point(this.spot);
  }

  /** @param {Spot | null} spot */
  point(spot) {
    this.spot = spot;
    this.board.mark(spot);
    write("cell", cellText(this.picture, spot, this.data, this.run.shape.depth > 1));
  }
}
