"""Emits the kernel that takes blocks of trials through an update's passes on a graph.

It is the kernel of `emit/pass_loop.py`, with another way to find a node's new values. Each small degree
has a branch of its own, in which the adders and the picks are written out. Other nodes go to `hubs`.

Scratch holds each plane twice. Nodes that are updated together read one copy and write the other.
In synchronous order the nodes are also renumbered by their turns, so that a pass reads its lists and
writes its results from first to last. `running.py` lays out the graph to match.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from majorca.engine.coins import recipe
from majorca.engine.llvm.emit.builder import Code, Pointer, Value
from majorca.engine.llvm.emit.draw import Generator
from majorca.engine.llvm.emit.pass_loop import GroupMemory, Passes, emit_passes
from majorca.engine.llvm.graphs.hubs import Hub
from majorca.engine.llvm.signatures import PLACES_AHEAD, Branches
from majorca.plans.updates import ONE_AT_A_TIME, SYNCHRONOUS, Update
from majorca.rules.on_graphs import NodeRule, Planes, node_rule

_TURNS_AHEAD = 4
_NODES_IN_A_CACHE_LINE = 16


class _Node(NamedTuple):
    number: Value
    first: Value  # where its neighbours begin among the sources
    degree: Value


class _Pass(NamedTuple):
    rule: NodeRule
    branches: Branches
    hub_records: Value
    generator: Generator


class _Cursor:
    """Emits a walk along a list of nodes, or along all of them. It may look one past the last."""

    def __init__(self, nodes: Pointer | None, starts: Pointer) -> None:
        self._nodes, self._starts, code = nodes, starts, starts.code
        self.turn = code.variable(0)
        self._fields = [code.variable(value) for value in self._look_up()]

    def _look_up(self) -> _Node:
        number = self._nodes[self.turn.get()] if self._nodes else self.turn.get()
        first = self._starts[number]
        return _Node(number, first, self._starts[number + 1] - first)

    @property
    def node(self) -> _Node:
        return _Node(*(field.get() for field in self._fields))

    def advance(self) -> None:
        self.turn.set(self.turn.get() + 1)
        for field, value in zip(self._fields, self._look_up()):
            field.set(value)


class _GraphPasses(Passes):
    def __init__(
        self, update: Update, branches: Sequence[Branches], is_large: bool, group: GroupMemory
    ) -> None:
        super().__init__(group)
        self._update, self._branches, self._is_large = update, branches, is_large
        self._homes = {plane: self.data.cells * k for k, plane in enumerate(self.planes)}
        self._in_use = {plane: self.code.variable(home) for plane, home in self._homes.items()}
        if update.order == SYNCHRONOUS:
            with self.code.when(self.steps_taken.test("==", 0)):
                self._renumber(inwards=True)
            self._find_copies_in_use()

    def _find_copies_in_use(self) -> None:
        """A plane changes copies when it is renumbered, and whenever a rule writes it."""
        for plane, home in self._homes.items():
            writes = sum(plane in node_rule(rule).rule.outputs for rule in self._update.rules)
            is_home = (self.steps_taken * writes & 1).test("==", 1)
            self._in_use[plane].set(is_home.select(home, home + self.data.waiting))

    def _renumber(self, inwards: bool) -> None:
        """Move each plane to its other copy: into the order of the turns, or back out of it."""
        nodes = self.code.vectors(self.own.ordered_cells).words
        for plane in self.planes:
            source, target = self.cells_of(plane), self.slots + self._other_copy(plane)
            with self.code.loop(0, self.data.cells) as turn:
                to, of = (turn, nodes[turn]) if inwards else (nodes[turn], turn)
                target[to] = source[of]
            self._in_use[plane].set(self._other_copy(plane))

    def cells_of(self, plane: str) -> Pointer:
        return self.slots + self._in_use[plane].get()

    def _other_copy(self, plane: str) -> Value:
        return self._homes[plane] * 2 + self.data.waiting - self._in_use[plane].get()

    def emit_step(self) -> None:
        records = self.code.vectors(self.data.hub_records).words
        for k, (rule, order) in enumerate(zip(self._update.rules, self._update.orders)):
            generator = Generator(self.code, self.coin_streams)
            each = _Pass(node_rule(rule), self._branches[k], records[k], generator)
            if order in ONE_AT_A_TIME:
                self._one_at_a_time(each, self.draw_order(order))
            elif order != self._update.order:  # it is noise, which takes the nodes by number
                self._one_at_a_time(each, self.draw_order("sweep"))
            elif order == SYNCHRONOUS:
                self._together(each, None, self.data.cells)
                for plane in rule.outputs:
                    self._in_use[plane].set(self._other_copy(plane))
            else:
                with self.each_rank() as (nodes, count):
                    self._together(each, nodes, count)
                    self._copy_back(list(rule.outputs), nodes, count)
            generator.save()

    def finish(self) -> None:
        if self._update.order != SYNCHRONOUS:
            return
        self._renumber(inwards=False)
        for plane, home in self._homes.items():
            cells = self.cells_of(plane)
            is_away = self._in_use[plane].get().test("!=", home)
            with self.code.when(is_away), self.code.loop(0, self.data.cells) as node:
                (self.slots + home)[node] = cells[node]

    def _one_at_a_time(self, each: _Pass, nodes: Pointer) -> None:
        cursor = _Cursor(nodes, self.code.nodes(self.own.starts))
        planes = {plane: self.cells_of(plane) for plane in self.planes}
        with self.code.loop(0, self.data.cells):
            # The branch on the degree is often mispredicted, and costs less if that is known early.
            node = cursor.node
            self._fetch_later_turns(each, planes, nodes, cursor.turn.get(), self.data.cells)
            cursor.advance()
            self.code.prefetch(self.code.nodes(self.own.sources) + cursor.node.first)
            for degree in self._each_branch(each, node):
                for plane, value in self._new_values(each, planes, node, degree).items():
                    planes[plane][node.number] = value

    def _together(self, each: _Pass, nodes: Pointer | None, count: Value) -> None:
        """Write the new values of some nodes into the other copy, with an inner loop for each degree."""
        code, written = self.code, list(each.rule.rule.outputs)
        cursor = _Cursor(nodes, code.nodes(self.own.starts))
        planes = {plane: self.cells_of(plane) for plane in self.planes}
        waiting = {plane: self.slots + self._other_copy(plane) for plane in written}
        with code.block(repeat=True) as finish_if:
            for degree in self._each_branch(each, cursor.node):
                with code.block(repeat=True) as leave_if:
                    node = cursor.node
                    if nodes:
                        self._fetch_later_turns(each, planes, nodes, cursor.turn.get(), count)
                    else:
                        self._fetch_later_places(each, planes, node, degree)
                    for plane, value in self._new_values(each, planes, node, degree).items():
                        waiting[plane][node.number] = value
                    cursor.advance()
                    finish_if(cursor.turn.get().test("==", count))
                    leave_if(
                        cursor.node.degree.test("!=", node.degree if degree is None else degree)
                    )

    def _planes_to_fetch(self, each: _Pass, planes: dict[str, Pointer]) -> list[Pointer]:
        """Return the planes whose cells should be asked for early: none, if they are in the cache."""
        if not (self._is_large and each.rule.reads_neighbours):
            return []
        return [cells for plane, cells in planes.items() if plane in each.rule.rule.planes]

    def _fetch_later_places(
        self, each: _Pass, planes: dict[str, Pointer], node: _Node, degree: int | None
    ) -> None:
        """Ask for as many cells as this node reads, further on in lists that are read in order."""
        code, later = self.code, self.code.nodes(self.own.sources) + node.first + PLACES_AHEAD
        for cells in self._planes_to_fetch(each, planes):
            if degree is None:
                with code.loop(0, node.degree) as place:
                    code.prefetch(cells.words + later[place])
            else:
                for k in range(degree):
                    code.prefetch(cells.words + later[k])

    def _fetch_later_turns(
        self, each: _Pass, planes: dict[str, Pointer], nodes: Pointer, turn: Value, count: Value
    ) -> None:
        """Ask for what the nodes of later turns will read.

        A node's place in `starts` leads to its list, and that to its neighbours' cells. So each of
        these is asked for some turns before the next.
        """
        if not (read := self._planes_to_fetch(each, planes)):
            return
        code = self.code
        starts, sources = code.nodes(self.own.starts), code.nodes(self.own.sources)

        def node_after(turns: int) -> Value:
            return nodes[(turn + turns).test("<", count).select(turn + turns, turn)]

        code.prefetch(starts + node_after(3 * _TURNS_AHEAD))
        first = sources + starts[node_after(2 * _TURNS_AHEAD)]
        code.prefetch(first)
        code.prefetch(first + _NODES_IN_A_CACHE_LINE)
        node = node_after(_TURNS_AHEAD)
        for cells in read:
            code.prefetch(cells + node)
        with code.loop(starts[node], starts[node + 1]) as place:
            for cells in read:
                code.prefetch(cells.words + sources[place])

    def _copy_back(self, planes: list[str], nodes: Pointer, count: Value) -> None:
        for plane in planes:
            cells, waiting = self.cells_of(plane), self.slots + self._other_copy(plane)
            with self.code.loop(0, count) as turn:
                cells[nodes[turn]] = waiting[nodes[turn]]

    def _each_branch(self, each: _Pass, node: _Node) -> Iterator[int | None]:
        """Yield each degree while its branch is emitted, and None for the branch of all the others."""
        if not each.rule.reads_neighbours:
            return iter([None])
        return self.code.switch(node.degree, *each.branches)

    def _new_values(
        self, each: _Pass, planes: dict[str, Pointer], node: _Node, degree: int | None
    ) -> dict[str, Value]:
        code, rule = self.code, each.rule
        sources = code.nodes(self.own.sources) + node.first

        def own(plane: str) -> Value:
            return planes[plane][node.number]

        def neighbour(place: Value | int) -> Planes[Value]:
            return lambda plane: (planes[plane].words + sources[place]).vectors[0]

        if degree is None and rule.reads_neighbours:
            record = code.vectors(code.vectors(each.hub_records).words[node.degree]).words
            hub = Hub(rule, node.degree, record, neighbour, each.generator)
            return rule.new_values(own, hub.own_coins, hub, code.gate)
        coins = [each.generator.toss(recipe(p)) for p in rule.chances(degree or 0)]
        return rule.at_degree(own, [neighbour(k) for k in range(degree or 0)], coins, code.gate)


def emit_graph_steps(
    code: Code,
    update: Update,
    planes: tuple[str, ...],
    branches: Sequence[Branches],
    is_large: bool,
) -> None:
    emit_passes(code, planes, partial(_GraphPasses, update, branches, is_large))
