"""A channel's self-tests. Each raises an alarm of its own, which stays high until `clear`."""

import binascii
from typing import Any

from myhdl import always, always_comb, block, concat, modbv

from fuzzysil.rtl_py.blocks import Wire, bit, vector
from fuzzysil.rtl_py.blocks.control import BURST, IDLE, SAMPLE, TEST
from fuzzysil.rtl_py.blocks.logic_test import BURST_CLOCKS

CRC_BITS = 16


def table_signature(table: tuple[int, ...], word_bits: int) -> int:
    """The CRC-16 (x^16 + x^12 + x^5 + 1) of the words' bits, highest first, from a register of zeros.

    Leading zeros leave such a register alone, so the bits may be padded in front to whole bytes.
    """
    stream = int("".join(f"{word:0{word_bits}b}" for word in table), 2)
    return binascii.crc_hqx(stream.to_bytes((stream.bit_length() + 7) // 8), 0)


@block
def table_crc(
    clk: Wire, clear: Wire, word_valid: Wire, word: Wire, walked: Wire, alarm: Wire, *, signature: int
) -> Any:
    """The CRC-16 of the words as every inference reads them, so it also covers the address counter.

    It is judged on `walked`, the clock after the last word, in time for the vote on that inference.
    """
    word_bits = len(word)
    remainders = tuple(table_signature((1 << position,), word_bits) for position in range(word_bits))
    crc = vector(CRC_BITS)

    @always(clk.posedge)
    def fold() -> None:
        """A CRC is linear: each bit that is set adds its own remainder."""
        mixed = modbv(0)[word_bits:]
        remainder = modbv(0)[CRC_BITS:]
        folded = modbv(0)[CRC_BITS:]
        mixed[:] = concat(word[word_bits : word_bits - CRC_BITS] ^ crc, word[word_bits - CRC_BITS :])
        for position in range(word_bits):
            if mixed[position]:
                remainder[:] = remainders[position]
                folded[:] = folded ^ remainder
        if word_valid:
            crc.next = folded
        else:
            crc.next = 0

    @always(clk.posedge)
    def check() -> None:
        if clear:
            alarm.next = False
        elif walked and crc != signature:
            alarm.next = True

    return fold, check


@block
def memory_parity(clk: Wire, clear: Wire, read_data: Wire, alarm: Wire) -> Any:
    """Every word read from the working memory must have even parity."""
    bits = len(read_data)

    @always(clk.posedge)
    def check() -> None:
        odd = modbv(0)[1:]
        for position in range(bits):
            odd[0] = odd[0] ^ read_data[position]
        if clear:
            alarm.next = False
        elif odd[0]:
            alarm.next = True

    return check


@block
def question_list(
    clk: Wire,
    stirring: Wire,
    is_second: Wire,
    question: Wire,
    test_inputs: Wire,
    answer: Wire,
    *,
    questions: tuple[int, ...],
    answers: tuple[int, ...],
) -> Any:
    """Offers the datapath one known question after each sample, in turn, and the `answer` to expect.

    Their number is a power of two. The logic test steps through them an odd number of times, so each has
    its turn, and a list that stands still spoils the signature.
    Channel B is half a round ahead, so that a short between the channels upsets their tests.
    """
    top = len(question) - 1
    turn, index = vector(top + 1), vector(top + 1)

    @always(clk.posedge)
    def advance() -> None:
        if stirring:
            turn.next = turn + 1

    @always_comb
    def shift() -> None:
        index.next = turn
        index.next[top] = turn[top] != is_second

    @always_comb
    def ask() -> None:
        test_inputs.next = questions[int(index)]

    @always_comb
    def look_up() -> None:
        answer.next = answers[int(index)]

    @always_comb
    def show() -> None:
        question.next = index

    return advance, shift, ask, look_up, show


@block
def known_answer(clk: Wire, clear: Wire, test_done: Wire, result: Wire, answer: Wire, alarm: Wire) -> Any:
    """The result of a test must be the known answer."""

    @always(clk.posedge)
    def check() -> None:
        if clear:
            alarm.next = False
        elif test_done and result != answer:
            alarm.next = True

    return check


@block
def legal_state(clk: Wire, clear: Wire, state: Wire, alarm: Wire) -> Any:
    """The sequencer must be in exactly one state."""

    @always(clk.posedge)
    def check() -> None:
        if clear:
            alarm.next = False
        elif state != IDLE and state != SAMPLE and state != TEST and state != BURST:
            alarm.next = True

    return check


@block
def deadline(
    clk: Wire,
    rst: Wire,
    clear: Wire,
    start: Wire,
    done: Wire,
    test_done: Wire,
    burst_done: Wire,
    alarm: Wire,
    *,
    clocks: int,
) -> Any:
    """Counts by itself from `start`. The sample and both tests must each end on their exact clock, and
    no new `start` may come before that.
    """
    test_end = 2 * clocks
    end = test_end + BURST_CLOCKS
    elapsed = vector(end.bit_length())
    busy, done_due, test_due, burst_due = bit(), bit(), bit(), bit()

    @always_comb
    def decode() -> None:
        done_due.next = elapsed == clocks
        test_due.next = elapsed == test_end
        burst_due.next = elapsed == end

    @always(clk.posedge)
    def check() -> None:
        if rst or burst_due:
            elapsed.next = 0
            busy.next = False
        elif start or busy:
            elapsed.next = elapsed + 1
            busy.next = True
        if clear:
            alarm.next = False
        elif done != done_due or test_done != test_due or burst_done != burst_due or (start and busy):
            alarm.next = True

    return decode, check


@block
def input_parity(clk: Wire, clear: Wire, take_sample: Wire, parity: Wire, taken: Wire, alarm: Wire) -> Any:
    """The inputs as they were taken, with their `parity` bit, must have an odd number of ones.

    Both channels read the same wires, so no comparison would see a fault on one of them.
    """
    bits = len(taken)
    is_new, held_parity = bit(), bit()

    @always(clk.posedge)
    def check() -> None:
        odd = modbv(0)[1:]
        is_new.next = take_sample
        held_parity.next = parity
        if clear:
            alarm.next = False
        elif is_new:
            odd[0] = held_parity
            for position in range(bits):
                odd[0] = odd[0] ^ taken[position]
            if not odd[0]:
                alarm.next = True

    return check
