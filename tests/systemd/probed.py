"""The `replanter` command with two probes in it.

READY is held back until the service has been examined, and then carries the findings. SIGUSR1 ends the control loop.
"""

import signal
import sys
from http.client import HTTPConnection

from numba.core.dispatcher import Dispatcher

from controller.cli import main, serve
from controller.machine import Jobs

listeners, serving, notify = [], serve.serving, serve.notify


def loaded_kernels():
    modules = [module for name, module in sys.modules.copy().items() if name.startswith("planners.")]
    kernels = {value for module in modules for value in vars(module).values() if isinstance(value, Dispatcher)}
    return sum(len(kernel.signatures) for kernel in kernels)


def health():
    connection = HTTPConnection(*listeners[0].socket.getsockname(), timeout=30)
    connection.request("GET", "/health")
    return connection.getresponse().status


def serving_noted(service, listener, *more):
    listeners.append(listener)
    return serving(service, listener, *more)


def notify_with_findings(**fields):
    if "READY" in fields:
        fields |= {"KERNELS": loaded_kernels(), "HEALTH": health()}
    if "STOPPING" in fields:
        fields |= {"KERNELS": loaded_kernels()}
    notify(**fields)


def end_control_loop(*_):
    Jobs.take = lambda *_, **__: sys.exit()


if __name__ == "__main__":
    serve.serving, serve.notify = serving_noted, notify_with_findings
    signal.signal(signal.SIGUSR1, end_control_loop)
    main()
