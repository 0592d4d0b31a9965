"""Answers one Modbus request. pymodbus reads and words the messages."""

import struct

from pymodbus.constants import ExcCodes
from pymodbus.exceptions import ModbusException
from pymodbus.pdu import DecodePDU, ExceptionResponse, ModbusPDU
from pymodbus.pdu import register_message as messages

from controller.transports.modbus.registers import Refused, Registers, readable

READ, WRITE_ONE, WRITE, WRITE_AND_READ = FUNCTIONS = 3, 6, 16, 23

_decoder = DecodePDU(is_server=True)


def answer(registers: Registers, message: bytes) -> ModbusPDU:
    """`message` begins with its function code."""
    try:
        return _carry_out(registers, _decoded(message))
    except Refused as refused:
        return ExceptionResponse(message[0] & 0x7F, refused.code)


def _decoded(message: bytes) -> ModbusPDU:
    if message[0] not in FUNCTIONS:
        raise Refused(ExcCodes.ILLEGAL_FUNCTION)
    try:
        request = _decoder.decode(message)
        # Wording it again checks its counts against their limits, against each other and against its length.
        is_whole = _decoder.encode(request) == message[1:]
    except (ModbusException, ValueError, struct.error):
        is_whole = False
    if not is_whole or (request.function_code == WRITE and not 0 < request.count == len(request.registers)):
        raise Refused(ExcCodes.ILLEGAL_VALUE)
    return request


def _carry_out(registers: Registers, request: ModbusPDU) -> ModbusPDU:
    if isinstance(request, messages.ReadWriteMultipleRegistersRequest):
        if not 2 * len(request.write_registers) == 2 * request.write_count == request.write_byte_count:
            raise Refused(ExcCodes.ILLEGAL_VALUE)
        asked = readable(request.read_address, request.read_count)
        registers.write(request.write_address, request.write_registers)
        return messages.ReadWriteMultipleRegistersResponse(registers=registers.read(asked.start, len(asked)))
    if request.function_code == READ:
        return messages.ReadHoldingRegistersResponse(registers=registers.read(request.address, request.count))
    registers.write(request.address, request.registers)
    if request.function_code == WRITE_ONE:
        return messages.WriteSingleRegisterResponse(address=request.address, registers=request.registers)
    return messages.WriteMultipleRegistersResponse(address=request.address, count=request.count)
