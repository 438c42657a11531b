"""Operators, variables and loops over llvmlite's IR builder, so that emitters read like code."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from typing import Any, Self

from llvmlite import ir

from majorca.engine.llvm.target import Target
from majorca.rules import logic

WORD, FLAG, INT32, POINTER = ir.IntType(64), ir.IntType(1), ir.IntType(32), ir.PointerType()


def _operator(method: str) -> Callable[[Value, Value | int], Value]:
    def emit(self: Value, other: Value | int) -> Value:
        return self.new(getattr(self.code.ir, method)(self.raw, self.like(other).raw))

    return emit


class Value:
    """A word, a vector of words, or flags. Comparisons are signed."""

    def __init__(self, code: Code, raw: Any) -> None:
        self.code, self.raw = code, raw

    def new(self, raw: Any) -> Value:
        return Value(self.code, raw)

    def like(self, other: Value | int) -> Value:
        if isinstance(other, Value):
            return other
        kind = self.raw.type
        return self.new(kind([other] * kind.count if isinstance(kind, ir.VectorType) else other))

    __add__, __sub__, __mul__ = map(_operator, ("add", "sub", "mul"))
    __floordiv__, __mod__ = map(_operator, ("udiv", "urem"))  # of unsigned numbers
    __and__, __or__, __xor__ = map(_operator, ("and_", "or_", "xor"))
    __lshift__, __rshift__ = map(_operator, ("shl", "lshr"))

    def __invert__(self) -> Value:
        return self ^ -1

    def test(self, relation: str, other: Value | int) -> Value:
        return self.new(self.code.ir.icmp_signed(relation, self.raw, self.like(other).raw))

    def below(self, other: Value | int) -> Value:
        """Compare as unsigned numbers."""
        return self.new(self.code.ir.icmp_unsigned("<", self.raw, self.like(other).raw))

    def select(self, then: Value, otherwise: Value | int) -> Value:
        return self.new(self.code.ir.select(self.raw, then.raw, then.like(otherwise).raw))

    def at_most(self, limit: Value | int) -> Value:
        return self.test("<", limit).select(self, limit)

    def at_least(self, limit: Value | int) -> Value:
        return self.test(">", limit).select(self, limit)

    def rotate(self, by: Value | int) -> Value:
        """Rotate left, by an amount taken modulo 64."""
        if isinstance(by, int) and by % 64 == 0:
            return self
        return self.code.intrinsic(
            f"llvm.fshl.v{self.code.vector_words}i64", self, self, self.like(by)
        )

    def full_product(self, other: Value | int) -> tuple[Value, Value]:
        """Return the high and the low word of the unsigned product of two words."""
        builder, wide = self.code.ir, ir.IntType(128)
        product = builder.mul(*(builder.zext(each.raw, wide) for each in (self, self.like(other))))
        high = builder.lshr(product, wide(64))
        return self.new(builder.trunc(high, WORD)), self.new(builder.trunc(product, WORD))

    def any(self) -> Value:
        """Return whether any flag of a vector is set."""
        mask = self.new(self.code.ir.bitcast(self.raw, ir.IntType(self.code.vector_words)))
        return mask.test("!=", 0)


class Pointer:
    """Memory seen as an array of one type."""

    def __init__(self, code: Code, raw: Any, element: Any) -> None:
        self.code, self.raw, self.element = code, raw, element
        self._align = 8 * getattr(element, "count", 1)

    def __add__(self, index: Value | int) -> Self:
        if isinstance(index, int) and index == 0:
            return self
        offset = [self.code.word(index).raw]
        moved = copy(self)
        moved.raw = self.code.ir.gep(self.raw, offset, False, "", self.element)
        return moved

    def __getitem__(self, index: Value | int) -> Value:
        return Value(
            self.code, self.code.ir.load((self + index).raw, "", self._align, self.element)
        )

    def __setitem__(self, index: Value | int, value: Value) -> None:
        self.code.ir.store(value.raw, (self + index).raw, self._align)

    @property
    def unaligned_vectors(self) -> Pointer:
        """The same memory as vectors that may begin at any word."""
        pointer = self.vectors
        pointer._align = 8
        return pointer

    @property
    def words(self) -> Pointer:
        return Pointer(self.code, self.raw, WORD)

    @property
    def vectors(self) -> Pointer:
        return Pointer(self.code, self.raw, self.code.vector)


class NodePointer(Pointer):
    """Memory seen as numbers of 32 bits, which are read and written as words."""

    def __getitem__(self, index: Value | int) -> Value:
        loaded = self.code.ir.load((self + index).raw, "", 4, INT32)
        return Value(self.code, self.code.ir.zext(loaded, WORD))

    def __setitem__(self, index: Value | int, value: Value) -> None:
        self.code.ir.store(self.code.ir.trunc(value.raw, INT32), (self + index).raw, 4)


class Variable:
    """A local that LLVM promotes to a register."""

    def __init__(self, code: Code, initial: Value) -> None:
        self.code = code
        with code.ir.goto_entry_block():
            self._slot = code.ir.alloca(initial.raw.type)
        self.set(initial)

    def get(self) -> Value:
        return Value(self.code, self.code.ir.load(self._slot))

    def set(self, value: Value) -> None:
        self.code.ir.store(value.raw, self._slot)


class Code:
    """A module under construction."""

    def __init__(self, target: Target, vector_words: int) -> None:
        self.target, self.vector_words = target, vector_words
        self.module = ir.Module()
        self.vector = ir.VectorType(WORD, vector_words)
        self.zero = Value(self, self.vector([0] * vector_words))
        self.ir: Any = None
        self.ternary = target.has_ternary(vector_words)
        self.scope = ""  # begins the names of called functions

    def word(self, value: Value | int) -> Value:
        return value if isinstance(value, Value) else Value(self, WORD(int(value)))

    def opaque(self, number: int) -> Value:
        """Return a word whose value LLVM cannot see, and so cannot fold into other constants."""
        signature = ir.FunctionType(WORD, [WORD])
        return Value(self, self.ir.asm(signature, "", "=r,0", [WORD(number)], side_effect=False))

    def splat(self, word: Value) -> Value:
        first = self.ir.insert_element(self.zero.raw, word.raw, INT32(0))
        order = ir.VectorType(INT32, self.vector_words)([0] * self.vector_words)
        return Value(self, self.ir.shuffle_vector(first, first, order))

    def transposed(self, rows: Sequence[Value]) -> list[Value]:
        """Transpose a square of words, by swapping ever larger pieces across its diagonal."""
        rows, size = list(rows), self.vector_words
        order = ir.VectorType(INT32, size)
        for piece in (1 << k for k in range(size.bit_length() - 1)):
            upper = order([size + x - piece if x & piece else x for x in range(size)])
            lower = order([size + x if x & piece else x + piece for x in range(size)])
            for y in (y for y in range(size) if not y & piece):
                pair = rows[y].raw, rows[y + piece].raw
                rows[y] = Value(self, self.ir.shuffle_vector(*pair, upper))
                rows[y + piece] = Value(self, self.ir.shuffle_vector(*pair, lower))
        return rows

    def vectors(self, address: Value) -> Pointer:
        return Pointer(self, self.ir.inttoptr(address.raw, POINTER), self.vector)

    def nodes(self, address: Value) -> NodePointer:
        return NodePointer(self, self.ir.inttoptr(address.raw, POINTER), INT32)

    def record(self, kind: Any, address: Value, number: Value | int = 0) -> Any:
        """Load one of a list of records, each of which is a named tuple of words."""
        words = self.vectors(address).words + number * len(kind._fields)
        return kind(*(words[k] for k in range(len(kind._fields))))

    def mask_of_bit(self, word: Value, bit: Value | int) -> Value:
        """Return a vector all of whose bits equal one bit of a word."""
        return self.splat(self.word(0) - (word >> bit & 1))

    def array(self, vectors: int) -> Pointer:
        with self.ir.goto_entry_block():
            slot = self.ir.alloca(self.vector, vectors)
        return self.vectors(Value(self, self.ir.ptrtoint(slot, WORD)))

    def variable(self, initial: Value | int) -> Variable:
        return Variable(self, self.word(initial))

    def intrinsic(self, name: str, *arguments: Value) -> Value:
        kinds = [argument.raw.type for argument in arguments]
        signature = ir.FunctionType(kinds[0] if kinds else ir.VoidType(), kinds)
        function = self.module.globals.get(name) or ir.Function(self.module, signature, name)
        return Value(self, self.ir.call(function, [argument.raw for argument in arguments]))

    def clock(self) -> Value:
        """Return the CPU's count of ticks. It is always 0 where a program might not be let read it."""
        if not self.target.is_x86:
            return self.word(0)
        name = "llvm.readcyclecounter"
        signature = ir.FunctionType(WORD, [])
        function = self.module.globals.get(name) or ir.Function(self.module, signature, name)
        return Value(self, self.ir.call(function, []))

    def prefetch(self, pointer: Pointer) -> None:
        name = "llvm.prefetch.p0"
        signature = ir.FunctionType(ir.VoidType(), [POINTER, *[INT32] * 3])
        function = self.module.globals.get(name) or ir.Function(self.module, signature, name)
        self.ir.call(function, [pointer.raw, INT32(0), INT32(3), INT32(1)])

    def gate(self, table: int, inputs: Sequence[Value]) -> Value:
        if self.ternary and len(inputs) == 3:
            name = f"llvm.x86.avx512.pternlog.q.{64 * self.vector_words}"
            return self.intrinsic(name, *inputs[::-1], Value(self, INT32(table)))
        if table == logic.MAJORITY and len(inputs) == 3:
            # In this form, the majorities of adjacent columns share an exclusive or.
            left, middle, right = inputs
            return middle ^ (left ^ middle) & (middle ^ right)
        return logic.apply(table, inputs, self.zero)

    @contextmanager
    def function(self, name: str, result: Any, kinds: Sequence[Any]) -> Iterator[list[Any]]:
        function = ir.Function(self.module, ir.FunctionType(result, kinds), name)
        function.attributes.add("nounwind")
        if self.target.is_x86 and self.vector_words > 2:
            # Or vectors are spilled to a stack aligned to 16 bytes, across cache lines.
            function.attributes.alignstack = 8 * self.vector_words
        outer, self.ir = self.ir, ir.IRBuilder(function.append_basic_block())
        body = function.append_basic_block()
        self.ir.branch(body)
        self.ir.position_at_end(body)
        yield list(function.args)
        self.ir = outer

    @contextmanager
    def entry(self, signature: Any) -> Iterator[Any]:
        """Define the function `run`, with a signature's arguments. It must end with `finish`."""
        with self.function("run", WORD, [WORD] * len(signature._fields)) as raw:
            yield signature(*(Value(self, argument) for argument in raw))

    def finish(self, result: Value | int = 0) -> None:
        self.ir.ret(self.word(result).raw)

    def call(
        self, name: str, body: Callable[..., None], *arguments: Pointer | Value, inline: bool
    ) -> None:
        """Call a function that returns nothing, emitting its body the first time."""
        name = self.scope + name
        if name not in self.module.globals:
            with self.function(name, ir.VoidType(), [each.raw.type for each in arguments]) as raws:
                self.ir.function.linkage = "internal"
                self.ir.function.attributes.add("alwaysinline" if inline else "noinline")
                parameters = [copy(each) for each in arguments]
                for parameter, raw in zip(parameters, raws):
                    parameter.raw = raw
                body(*parameters)
                self.ir.ret_void()
        self.ir.call(self.module.globals[name], [each.raw for each in arguments])

    def when(self, condition: Value, likely: bool | None = None) -> Any:
        return self.ir.if_then(condition.raw, likely)

    def switch(self, value: Value, cases: range, has_others: bool) -> Iterator[int | None]:
        """Yield each case while its code is emitted, and last None if a value may be none of them."""
        others, end = self.ir.append_basic_block(), self.ir.append_basic_block()
        jump = self.ir.switch(value.raw, others)
        for case in cases:
            jump.add_case(WORD(case), block := self.ir.append_basic_block())
            self.ir.position_at_end(block)
            yield case
            self.ir.branch(end)
        self.ir.position_at_end(others)
        if has_others:
            yield None
            self.ir.branch(end)
        else:
            self.ir.unreachable()
        self.ir.position_at_end(end)

    @contextmanager
    def block(self, repeat: bool = False) -> Iterator[Callable[[Value], None]]:
        """Open a block or an endless loop, and yield a function that leaves it on a condition."""
        top, end = self.ir.append_basic_block(), self.ir.append_basic_block()

        def leave_if(condition: Value) -> None:
            rest = self.ir.append_basic_block()
            self.ir.cbranch(condition.raw, end, rest)
            self.ir.position_at_end(rest)

        self.ir.branch(top)
        self.ir.position_at_end(top)
        yield leave_if
        self.ir.branch(top if repeat else end)
        self.ir.position_at_end(end)

    @contextmanager
    def loop(self, start: Value | int, stop: Value | int, step: int = 1) -> Iterator[Value]:
        counter = self.variable(start)
        with self.when(self.word(start).test("<", stop)), self.block(repeat=True) as leave_if:
            index = counter.get()
            yield index
            counter.set(after := index + step)
            leave_if(after.test(">=", stop))

    def repeat(self, count: int, unroll: int, body: Callable[[Value, int], None]) -> None:
        """Cover 0 to count with calls of `body(first, length)`."""
        looped = count - count % unroll if count >= 2 * unroll else 0
        if looped:
            with self.loop(0, looped, unroll) as first:
                body(first, unroll)
        if count > looped:
            body(self.word(looped), count - looped)
