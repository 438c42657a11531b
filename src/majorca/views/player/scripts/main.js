// Reads the page's data, and joins each control and key to what it does.

/** @import {Live} from "./live.js" */
/** @import {Data} from "./types.js" */
import { control, element, write } from "./dom.js";
import { Refusal } from "./engine/arithmetic.js";
import { inflate, saveLattice } from "./files.js";
import { Player } from "./player.js";
import { listenToBoard } from "./pointing.js";
import { Replay } from "./replay.js";
import { Settings } from "./settings.js";

/** @param {string} id @param {string} event @param {() => void} action */
function on(id, event, action) {
  element(id).addEventListener(event, action);
}

/** @param {Player} player */
function listenToTransport(player) {
  /** @param {() => void} move */
  const thenPause = (move) => () => {
    move();
    player.pause();
  };
  const { replay } = player;
  const clicks = {
    play: () => (player.playing ? player.pause() : player.play()),
    restart: thenPause(() => player.run.restart()),
    forward: thenPause(() => player.run.advance()),
    back: thenPause(() => player.run === replay && replay.goTo(replay.frame - 1)),
    save: () => {
      const { run } = player;
      saveLattice(run.shape, (row, column) => run.cellAt(row, column), run.sample()[0]);
    },
    replay: () => {
      write("problem", "");
      player.setMode(false);
      player.open(replay);
    },
  };
  for (const [id, action] of Object.entries(clicks)) on(id, "click", action);
  const scrub = thenPause(() => replay.goTo(control("scrub").valueAsNumber));
  on("scrub", "input", scrub);
  on("zoom", "change", () => player.paint());
  on("draw", "change", () => player.paint());
  addEventListener("resize", () => player.paint());
}

/** @param {Player} player @param {Settings} settings */
function listenToSettings(player, settings) {
  /** A refused setting leaves the run as it was. @param {() => Live} makeRun */
  const begin = (makeRun) => {
    try {
      player.live = makeRun();
      write("problem", "");
      player.open(player.live);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      write("problem", error.message);
    }
  };
  on("live", "click", () => {
    player.setMode(true);
    begin(() => player.live ?? settings.nextRun(null));
  });
  for (const id of ["width", "height", "depth", "T"]) {
    on(id, "change", () => begin(() => settings.nextRun(player.live)));
  }
  on("density", "change", () => begin(() => settings.randomRun()));
  on("new", "click", () => begin(() => settings.randomRun()));
}

/** @param {Player} player */
function listenToKeys(player) {
  const zoom = /** @type {HTMLSelectElement} */ (element("zoom"));
  /** @param {number} change */
  const zoomBy = (change) => () => {
    zoom.selectedIndex = Math.max(0, Math.min(zoom.selectedIndex + change, zoom.length - 1));
    player.paint();
  };
  /** @param {string} id */
  const press = (id) => () => element(id).click();
  /** @type {Record<string, () => void>} */
  const keys = {
    " ": press("play"),
    ",": press("back"),
    ".": press("forward"),
    Home: press("restart"),
    "+": zoomBy(1),
    "-": zoomBy(-1),
  };
  addEventListener("keydown", (event) => {
    // A control keeps the keys that mean something to it.
    const owners =
      event.key === " " ? "button, select, input:not(#scrub)" : "select, [type=number]";
    const isOwned = event.target instanceof Element && event.target.matches(owners);
    const isChord = event.ctrlKey || event.metaKey || event.altKey;
    if (isOwned || isChord || !Object.hasOwn(keys, event.key)) return;
    event.preventDefault();
    keys[event.key]();
  });
}

async function main() {
  /** @type {Data} */
  const data = JSON.parse(element("data").textContent ?? "");
  const player = new Player(data, new Replay(data, await inflate(data.bits)));
  if (data.program) {
    const start = data.program.start ? await inflate(data.program.start) : null;
    listenToSettings(player, new Settings(data, data.program, start));
  }
  control("live").disabled = !data.program;
  listenToTransport(player);
  listenToBoard(player);
  listenToKeys(player);
  player.setMode(false);
  player.refresh();
}

await main();
