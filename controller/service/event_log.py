"""The line of the log that each of the machine's events becomes."""

import structlog

from controller.machine.events import Entered, Event, Faulted, Finished, Planned, Released, Transferred

log = structlog.get_logger()


def log_event(_at: float, event: Event | None) -> None:
    match event:
        case Entered(mode):
            log.info("state", state=mode.state.value, cause=mode.cause.text)
        case Faulted(kind, cause):
            log.error("fault", kind=kind, cause=cause)
        case Planned(target, supply, plan):
            figures = {"cycle_s": round(plan.cycle_s, 2), "planning_ms": round(plan.planning_ms, 1)}
            log.info("planned", target=target, supply=supply, moves=len(plan.moves), **figures)
        case Transferred(transfer):
            fields = {"target": transfer.target.id, "place": str(transfer.place), "gripper": transfer.gripper}
            if transfer.supply:
                fields |= {"supply": transfer.supply.id, "pick": str(transfer.pick)}
            log.info("transfer" if transfer.supply else "pull", outcome=transfer.stage.value, **fields)
        case Finished(tray):
            log.info("tray finished", tray=tray.id, role=tray.role.value, state=tray.state.value, moved=tray.moved)
        case Released(role, barcode, release):
            log.info("tray released", role=role.value, barcode=barcode, outcome=release.outcome.name.lower())
