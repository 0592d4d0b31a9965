"""Where the corners that are still to be taught probably are. Pure. A prediction is never saved.

Points are complex numbers here, as in Grid.
"""

from collections.abc import Iterable
from dataclasses import replace

from controller.commissioning.draft import Draft
from controller.commissioning.tray_draft import CORNERS, STATIONS, Corner, TrayDraft
from controller.trays import Role
from drivers.motion import Point

Points = list[complex]  # in the order of CORNERS


def with_nominal_predicted(draft: Draft, name: str) -> TrayDraft:
    """Every corner that somebody has taught stays where the draft has it."""
    return _predicted(draft, name, draft.tray(name).nominal)


def with_rest_predicted(draft: Draft, name: str) -> TrayDraft:
    """Corners from the rig file follow the fresh ones too, as they do when a station's stops have been moved."""
    tray = draft.tray(name)
    return _predicted(draft, name, tray.corners.keys() - tray.fresh.keys())


def _predicted(draft: Draft, name: str, wanted: Iterable[Corner]) -> TrayDraft:
    tray, corners = draft.tray(name), {}
    for role in tray.roles:
        expected = _fitted(_model(draft, name, role), tray, role)
        for key, at in zip(CORNERS, expected, strict=True):
            corners[role, key] = Point(round(at.real, 3), round(at.imag, 3))
    return replace(tray, corners={**tray.corners, **{key: corners[key] for key in wanted}})


def _model(draft: Draft, name: str, role: Role) -> Points:
    """The best guess that uses none of this station's fresh corners."""
    tray = draft.tray(name)
    # Trays on one rig mostly share their outline and their stops, so a taught type is a better guess than `init`'s.
    alike = (
        each
        for other, each in draft.trays.items()
        if other != name and (each.rows >= each.columns) == (tray.rows >= tray.columns) and each.is_taught(role)
    )
    if not tray.is_taught(role) and (taught := next(alike, None)):
        return _now(TrayDraft.within({role: taught.grid(role).outline}, *tray.shape), role)
    model, [other] = _before(tray, role), set(STATIONS) - {role}
    if tray.is_taught(role) or not all((other, key) in tray.fresh for key in CORNERS):
        return model
    # It is the same tray on the same frame, so the guess is probably wrong in the same way as it was over there.
    (a1, *ends), (guessed_a1, *guessed_ends) = _now(tray, other), _before(tray, other)
    sides = [
        (end - model[0]) * ((there - a1) / (guessed - guessed_a1) if guessed != guessed_a1 else 1)
        for end, there, guessed in zip(model[1:], ends, guessed_ends, strict=True)
    ]
    return [model[0] + a1 - guessed_a1 + side for side in (0, *sides)]


def _fitted(model: Points, tray: TrayDraft, role: Role) -> Points:
    """One fresh corner shifts the model, and two turn it. They do not scale it: rims differ along and across a tray."""
    pairs = zip(CORNERS, model, _now(tray, role), strict=True)
    known = [(guess, at) for key, guess, at in pairs if (role, key) in tray.fresh]
    if not known:
        return model
    (guess, at), (last_guess, last_at) = known[0], known[-1]
    turn = (last_at - at) / (last_guess - guess) if last_at != at and last_guess != guess else 1
    return [at + (point - guess) * turn / abs(turn) for point in model]


def _now(tray: TrayDraft, role: Role) -> Points:
    return [complex(*tray.corners[role, key]) for key in CORNERS]


def _before(tray: TrayDraft, role: Role) -> Points:
    return [complex(*tray.fresh.get((role, key), tray.corners[role, key])) for key in CORNERS]
