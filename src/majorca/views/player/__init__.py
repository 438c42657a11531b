"""The player is one HTML file that replays a run, and runs its scheme live.

`data` turns a recording into JSON, and `page` joins that to `page.html`, `page.css` and `scripts/`.
In `scripts/`, begin with `types.js` and `main.js`. `scripts/board/` draws the cells, and
`scripts/engine/` runs the scheme and knows nothing of the page.
"""
