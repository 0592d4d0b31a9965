"""A grade map as the body of a request, bounded in size and in time."""

import asyncio

from fastapi import Request
from starlette.requests import ClientDisconnect

from controller.errors import BadInput, TooBig
from controller.maps import LARGEST_MAP_BYTES

UPLOAD_S = 30.0
MAP_BODY = {"required": True, "content": {"*/*": {"schema": {"type": "string", "format": "binary"}}}}


async def map_in(request: Request) -> bytes:
    too_big = TooBig(f"The grade map is larger than the limit of {LARGEST_MAP_BYTES:,} bytes.")
    if int(request.headers.get("content-length", 0)) > LARGEST_MAP_BYTES:
        raise too_big
    if request.headers.get("content-type", "").startswith("multipart/"):
        raise BadInput("The body is a form. Send the file itself, as with: curl --data-binary @FILE")
    data = bytearray()
    try:
        async with asyncio.timeout(UPLOAD_S):
            async for chunk in request.stream():
                data += chunk
                if len(data) > LARGEST_MAP_BYTES:
                    raise too_big
    except (TimeoutError, ClientDisconnect):
        raise BadInput(f"The grade map did not arrive whole within {UPLOAD_S:g} s.") from None
    return bytes(data)
