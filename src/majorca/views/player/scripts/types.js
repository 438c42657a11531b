// The data that Python writes into the page, and the shapes that the modules share.

/**
 * @typedef {{width: number, height: number, depth: number}} Shape
 * @typedef {[dx: number, dy: number, dz: number]} Offset Right, up, and towards later layers.
 * @typedef {[string, ...any[]]} Tree Arithmetic: a sign or a function, then its operands.
 * @typedef {[kind: string, label: any, inputs: [source: number, Offset][]]} Op
 *   A plane labelled by its name, a coin by its number, or a gate by its truth table.
 * @typedef {{ops: Op[], outputs: [plane: string, op: number][], coins: Tree[]}} Circuit
 * @typedef {[step: number, phase: number, ones: number, pairs00: number, pairs11: number]} Sample
 * @typedef {{number: number, name: string, first: number, last: number}} Span
 */

/**
 * @typedef {object} Phase
 * @property {number} number From 1, as written.
 * @property {string} name
 * @property {Tree} steps
 * @property {Circuit[]} rules Noise is among them.
 * @property {boolean[]} absorbing Whether all zeros, and all ones, end a run whose last phase this is.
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
 * @property {string[]} planes The extra planes.
 * @property {[string, number[][][]][]} tiles Patterns, as [layer][row][column].
 * @property {Circuit} setup Gives the extra planes their initial values.
 * @property {{times: Tree, phases: Phase[]}[]} groups
 * @property {boolean} byMajority
 * @property {string} task Without its threshold.
 * @property {[numerator: number, denominator: number]} threshold For the tasks that have one.
 * @property {string[]} conditions How a title says those that differ from their defaults.
 * @property {string | null} start Packed bits, deflated, in base 64. Null if too large to run.
 */

/**
 * @typedef {object} Recorded
 * @property {string} title
 * @property {number} T
 * @property {string} task Without its threshold.
 * @property {number | null} answer Null for a tie.
 * @property {number | null} verdict
 * @property {number} fps
 * @property {string[]} planes
 * @property {{kinds: string[], planes: string[][]}} colours
 * @property {Span[]} phases
 * @property {Sample[]} samples
 * @property {number[]} frames The samples that have a picture.
 * @property {number[]} layers Those that the frames show.
 * @property {number} rows
 * @property {number} columns
 * @property {number} stride A frame holds one row and one column in so many.
 * @property {string} bits As a program's start: [frame][bit of the code][layer, row, column].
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
 * @property {number[]} [steps] For a ring, whose rows are steps: those that have been reached.
 */

export {};
