// Reads the page's data, and joins each control to what it does.

/** @import {Data} from "./types.js" */
import { control, element, on, write } from "./dom.js";
import { inflate, saveLattice, savePicture } from "./files.js";
import { isWithin, listenToKeys } from "./keys.js";
import { readLattice } from "./patterns.js";
import { Player } from "./player.js";
import { listenToBoard } from "./pointing.js";
import { Replay } from "./replay.js";
import { Settings } from "./settings.js";

const MOST_FILE_BYTES = 2 ** 24;

/** @param {Record<string, () => void>} actions By the id of each button. */
function onClicks(actions) {
  for (const [id, action] of Object.entries(actions)) on(id, "click", action);
}

/** @param {Player} player */
function listenToTransport(player) {
  const { replay } = player;
  /** @param {() => void} move */
  const thenPause = (move) => () => {
    move();
    player.pause();
  };
  onClicks({
    play: () => (player.playing ? player.pause() : player.play()),
    restart: thenPause(() => player.run.restart()),
    forward: thenPause(() => player.run.advance()),
    back: thenPause(() => replay.goTo(replay.frame - 1)),
  });
  const scrub = thenPause(() => replay.goTo(control("scrub").valueAsNumber));
  on("scrub", "input", scrub);
}

/** @param {Player} player */
function listenToView(player) {
  const { board } = player;
  const step = () => player.run.sample()[0];
  onClicks({
    in: () => board.zoomBy(2),
    out: () => board.zoomBy(1 / 2),
    fit: () => board.fit(),
    layers: () => {
      player.showsEveryLayer = !player.showsEveryLayer;
      player.spot = null;
      player.refresh();
    },
    save: () => saveLattice(player.run.shape, player.run.cellAt.bind(player.run), step()),
    picture: () => savePicture(board.view.snapshot(player.picture), step()),
  });
}

/** @param {Player} player */
function listenToSettings(player) {
  /** @param {boolean} isDrawing */
  const useTool = (isDrawing) => () => {
    player.isDrawing = isDrawing;
    player.showControls();
  };
  const beginRandom = () => player.begin((settings) => settings.randomRun());
  const beginAgain = () =>
    player.begin((settings) => settings.nextRun(player.isLive ? player.live : null));
  onClicks({
    replay: () => player.open(player.replay),
    live: () => (player.live ? player.open(player.live) : beginAgain()),
    move: useTool(false),
    draw: useTool(true),
    undo: () => player.undo(),
    clear: () =>
      player.begin((settings) => settings.runFrom({ shape: player.run.shape, cellAt: () => 0 })),
    new: beginRandom,
  });
  on("boxes", "change", beginAgain);
  on("density", "change", beginRandom);
}

/** @param {Player} player */
function listenToLattices(player) {
  /** @param {string} text */
  const beginFrom = (text) =>
    player.begin((settings) => settings.runFrom(readLattice(text, settings.program)));
  onClicks({ use: () => beginFrom(control("pattern").value), open: () => element("file").click() });
  on("file", "change", async () => {
    const file = control("file").files?.[0];
    if (file && file.size > MOST_FILE_BYTES) player.refuse("The page opens files of up to 16 MiB.");
    else if (file) beginFrom(await file.text());
    control("file").value = ""; // so that the same file can be opened again
  });
  addEventListener("paste", (event) => {
    if (!isWithin(event, "input, textarea")) beginFrom(event.clipboardData?.getData("text") ?? "");
  });
}

/** @param {Data} data */
function introduce({ aim, description, hasPhases, program }) {
  write("aim", aim);
  write("description", description && `The scheme that they follow: ${description}.`);
  for (const id of ["phase", "phase-title"]) element(id).hidden = !hasPhases;
  document.body.classList.toggle("can-run", program !== null);
}

async function main() {
  /** @type {Data} */
  const data = JSON.parse(element("data").textContent ?? "");
  introduce(data);
  const { program } = data;
  const samples = JSON.parse(new TextDecoder().decode(await inflate(data.samples)));
  const replay = new Replay(data, samples, await inflate(data.bits));
  const start = program?.start ? await inflate(program.start) : null;
  const player = new Player(data, replay, program && new Settings(data, program, start));
  listenToTransport(player);
  listenToView(player);
  listenToSettings(player);
  listenToLattices(player);
  listenToBoard(player);
  listenToKeys(player);
}

await main();
