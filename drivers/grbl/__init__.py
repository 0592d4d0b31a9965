"""The driver for Grbl 1.1 and its relatives, grblHAL and FluidNC.

Only `board` and `link` know of threads, clocks and ports. The rest turns bytes and elapsed time into bytes.

An error rejects only its own line, so nothing follows a move until a report shows that move ending in the right
place. The driver polls for the last half millimetre, and the next line is there before the head has stopped. A pick:

    > G53 G1 Z-120.000 F15000     < ok
    > $G                          < [GC:G1 G54 ... M9 ...]  ok     nothing else is on its way
    > G4 P0                       < ok                             motion has ended, or the board was reset
    > ?                           < <Idle|MPos:-530.000,-300.000,-120.000|...>     it arrived
    > M8                          < ok
    > $G                          < [GC:G1 G54 ... M8 ...]  ok     it switched
    > G4P0.200                    < ok                             not before its time
    > G4P0                        < ok                             sent with it, so a reset would have dropped it
    > G53 G1 Z-60.000 F15000      < ok

A position is confirmed by an `ok` and then `Idle` within one motor step of the goal, with no alarm or banner between.
An `ok` does not say which line it answers, so `$G` follows each move: its answer is unique, and shows the gripper's
output. The board is polled 8 times a second, and more often as a move starts and ends, and during a hold. On grblHAL
an error sticks to later lines, until the reset that follows the fault.

While the door is open with the head parked and empty, nothing is sent. Before the next move the board is reset, which
ends its `Door` state, and the outputs are restored.

Connecting needs no banner. A silent board gets about 4 s to leave its bootloader, then 4 s more at the other level of
DTR, which some clones need. A working port is never reopened, because that reboots most Arduinos. `$X` is sent only
to clear a start-up line, or to raise lifts.
"""

from drivers.grbl.board import GrblBoard

__all__ = ["GrblBoard"]
