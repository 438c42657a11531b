// The data that Python writes into the page, and the shapes that the modules share.

/**
 * @typedef {{width: number, height: number, depth: number}} Shape
 * @typedef {[dx: number, dy: number, dz: number]} Offset Right, up, and towards later layers.
 * @typedef {[string, ...any[]]} Tree Arithmetic: a sign or a function, then its operands.
 * @typedef {[kind: string, label: any, inputs: [source: number, Offset][]]} Op
 *   A plane labelled by its name, a coin by its number, or a gate by its truth table.
 * @typedef {{ops: Op[], outputs: [plane: string, op: number][], coins: Tree[]}} Circuit
 * @typedef {[step: number, phase: number, ones: number, pairs00: number, pairs11: number, ...number[]]} Sample
 *   It ends with two counts for each extra plane: where it is set on a 0, and where on a 1.
 * @typedef {{number: number, name: string, first: number, last: number}} Span
 * @typedef {"plain" | "pairs" | "planes"} Colouring
 * @typedef {(row: number, column: number) => number} CellAt Rows are numbered through all layers.
 * @typedef {{shape: Shape, cellAt: CellAt}} Lattice
 */

/**
 * @typedef {object} Phase
 * @property {number} number From 1, as written.
 * @property {string} name
 * @property {Tree} steps
 * @property {Circuit[]} rules
 * @property {boolean[]} keepsOnTorus Whether it is proved to keep all zeros, and all ones.
 * @property {boolean[]} keepsInBounds The same, within a boundary that shows only that value.
 */

/**
 * @typedef {object} Program
 * @property {string} name
 * @property {number} dimensions
 * @property {boolean} resizable False if the circuits hold for the recorded size only.
 * @property {string} oddWidth What goes wrong on an odd width, if anything.
 * @property {number} mostCells
 * @property {number | null} givenT Null if the run had the scheme's own T.
 * @property {[string, Tree][]} definitions The parameters, and the scheme's own T.
 * @property {{name: string, text: string, isFixed: boolean, isSet: boolean}[]} parameters
 *   A fixed one shapes the circuits. One that is set differs from the scheme's file.
 * @property {Offset} reach The furthest that any rule looks.
 * @property {string[]} planes The extra planes.
 * @property {[string, number[][][]][]} tiles Patterns, as [layer][row][column].
 * @property {Circuit} setup Gives the extra planes their initial values.
 * @property {{times: Tree, phases: Phase[]}[]} groups
 * @property {boolean} untilConsensus
 * @property {boolean} byMajority
 * @property {string} task Without its threshold.
 * @property {[numerator: number, denominator: number]} threshold For the tasks that have one.
 * @property {string} noise As recorded.
 * @property {string} boundary As recorded.
 * @property {string[]} conditions How a title says the others, where they are not the defaults.
 * @property {string | null} start Packed bits, deflated, in base 64. Null if too large to run.
 */

/**
 * What the reader has changed in a program.
 * @typedef {object} Changes
 * @property {string} [noise]
 * @property {string} [boundary]
 * @property {[name: string, text: string][]} [parameters]
 */

/**
 * A graph that is small enough to draw.
 * @typedef {object} Network
 * @property {string[]} names
 * @property {[x: number, y: number][]} places In the unit square.
 * @property {[from: number, to: number][]} edges
 * @property {number} radius Of a node.
 * @property {number} opacity Of an edge.
 * @property {boolean} hasArrows
 */

/**
 * @typedef {object} Recorded
 * @property {string} title
 * @property {string} aim The task, in words.
 * @property {string} description The scheme's own.
 * @property {number} T
 * @property {string} task Without its threshold.
 * @property {boolean} wraps
 * @property {number | null} answer Null for a tie.
 * @property {number | null} verdict
 * @property {number} stepsTaken
 * @property {number} fps
 * @property {string[]} planes
 * @property {Colouring} colouring The one to open with.
 * @property {{plain: string[], kinds: string[], planes: string[][], names: Record<string, string>}} colours
 * @property {[string, string][]} legend The scheme's words for "token on 0" and the like.
 * @property {boolean} hasPhases
 * @property {Span[]} phases
 * @property {number} links The pairs of neighbours: along rows, or as a graph's edges.
 * @property {string} samples A JSON list of them, deflated, in base 64.
 * @property {number[]} frames The samples that have a picture.
 * @property {number[]} layers Those that the frames hold.
 * @property {number} rows
 * @property {number} columns
 * @property {number} stride A frame holds one row and one column in so many.
 * @property {string} bits As a program's start: [frame][plane][layer, row, column].
 *   The planes are s, the extra ones and, if there is a stride, being in a pair.
 * @property {boolean} isGraph
 * @property {Network | null} network
 * @property {Program | null} program
 * @typedef {Recorded & Shape} Data
 */

/**
 * What the board draws. A cell's code has s in bit 0, being in a pair in bit 1, then the planes.
 * @typedef {object} Picture
 * @property {number[]} layers
 * @property {number} rows
 * @property {number} columns
 * @property {number} stride
 * @property {Uint32Array} codes [layer, row, column]
 * @property {number[]} [steps] For a diagram, whose rows are steps: those that have been reached.
 *
 * @typedef {{panel: number, row: number, column: number}} Spot A place in a picture.
 * @typedef {{left: number, top: number, width: number, height: number}} Box In CSS pixels.
 * @typedef {(code: number) => number} Painter Gives a cell's colour, as ImageData holds it.
 */

export {};
