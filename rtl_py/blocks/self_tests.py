"""A channel's self-tests. Each raises an alarm of its own, which stays high until `clear`."""

import binascii
from typing import Any

from myhdl import always, always_comb, block, concat, modbv

from fuzzysil.rtl_py.blocks import Wire, bit, vector
from fuzzysil.rtl_py.blocks.control import IDLE, SAMPLE, TEST

_CRC_BITS = 16


def table_signature(table: tuple[int, ...], word_bits: int) -> int:
    """The CRC-16 (x^16 + x^12 + x^5 + 1) of the words' bits, highest first, from a register of zeros.

    Leading zeros leave such a register alone, so the bits may be padded in front to whole bytes.
    """
    stream = int("".join(f"{word:0{word_bits}b}" for word in table), 2)
    return binascii.crc_hqx(stream.to_bytes((stream.bit_length() + 7) // 8), 0)


@block
def table_crc(clk: Wire, clear: Wire, word_valid: Wire, word: Wire, alarm: Wire, *, signature: int) -> Any:
    """The CRC-16 of the words as every inference reads them, so it also covers the address counter.

    The alarm rises two clocks after the last word, in time for the vote on that inference.
    """
    word_bits = len(word)
    remainders = tuple(table_signature((1 << position,), word_bits) for position in range(word_bits))
    crc, was_valid = vector(_CRC_BITS), bit()

    @always(clk.posedge)
    def fold() -> None:
        """A CRC is linear: each bit that is set adds its own remainder."""
        mixed = modbv(0)[word_bits:]
        remainder = modbv(0)[_CRC_BITS:]
        folded = modbv(0)[_CRC_BITS:]
        mixed[:] = concat(word[word_bits : word_bits - _CRC_BITS] ^ crc, word[word_bits - _CRC_BITS :])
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
        was_valid.next = word_valid and not clear
        if clear:
            alarm.next = False
        elif was_valid and not word_valid and crc != signature:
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
def known_answer(
    clk: Wire,
    rst: Wire,
    clear: Wire,
    test_done: Wire,
    result: Wire,
    test_inputs: Wire,
    alarm: Wire,
    *,
    questions: tuple[int, ...],
    answers: tuple[int, ...],
) -> Any:
    """Offers the datapath one known question after each sample, in turn, and checks its answer.

    The number of questions is a power of two.
    """
    index, expected = vector((len(questions) - 1).bit_length()), vector(len(result))

    @always_comb
    def ask() -> None:
        test_inputs.next = questions[int(index)]

    @always_comb
    def look_up() -> None:
        expected.next = answers[int(index)]

    @always(clk.posedge)
    def check() -> None:
        if rst:
            index.next = 0
        elif test_done:
            index.next = index + 1
        if clear:
            alarm.next = False
        elif test_done and result != expected:
            alarm.next = True

    return ask, look_up, check


@block
def legal_state(clk: Wire, clear: Wire, state: Wire, alarm: Wire) -> Any:
    """The sequencer must be in exactly one state."""

    @always(clk.posedge)
    def check() -> None:
        if clear:
            alarm.next = False
        elif state != IDLE and state != SAMPLE and state != TEST:
            alarm.next = True

    return check


@block
def deadline(
    clk: Wire, rst: Wire, clear: Wire, start: Wire, done: Wire, test_done: Wire, alarm: Wire, *, clocks: int
) -> Any:
    """Counts by itself from `start`. The sample and the test must each end on their exact clock, and
    no new `start` may come before that.
    """
    end = 2 * clocks
    elapsed = vector(end.bit_length())
    busy, done_due, test_due = bit(), bit(), bit()

    @always_comb
    def decode() -> None:
        busy.next = elapsed != 0
        done_due.next = elapsed == clocks
        test_due.next = elapsed == end

    @always(clk.posedge)
    def check() -> None:
        if rst or test_due:
            elapsed.next = 0
        elif start or busy:
            elapsed.next = elapsed + 1
        if clear:
            alarm.next = False
        elif done != done_due or test_done != test_due or (start and busy):
            alarm.next = True

    return decode, check
