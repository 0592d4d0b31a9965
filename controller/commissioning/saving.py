"""Saves a draft into the file as it is: checked whole, backed up, and in force on disk and in the service alike."""

from pathlib import Path

import structlog
from pydantic import ValidationError

from controller.commissioning import storing
from controller.commissioning.draft import Draft
from controller.commissioning.findings import Obstacle, Outcome, Untimely, Unwritable, worded
from controller.commissioning.rewriting import applied, clash, edits_of, encoded_like, rewritten
from controller.errors import BadInput
from controller.machine.notices import Notice
from controller.rig import REFERENCE_RIG, Rig, parse_rig
from controller.rig.file import read_rig_text
from controller.service import Service

DRY_RUN_COPY = "dry-run-rig.toml"
REFERENCE_COPY = "taught-rig.toml"

log = structlog.get_logger()


class RigFile:
    """The file that the service's rig came from. None is the reference rig."""

    def __init__(self, service: Service, path: Path | None) -> None:
        self._service = service
        self._original = self._latest = (path or REFERENCE_RIG).absolute()
        dry_run = service.machine.dry_run
        self.saves_a_copy = dry_run or self._original.resolve() == REFERENCE_RIG.resolve()
        copy = service.state.absolute() / (DRY_RUN_COPY if dry_run else REFERENCE_COPY)
        self.destination = copy if self.saves_a_copy else self._original

    def save(self, draft: Draft) -> list[Notice]:
        """Edits made by hand stay in the file, but wait for a restart: nobody at the screen has asked for them."""
        try:
            before = self._latest.read_bytes()
            on_disk, text = _merged(draft, self._latest)
            edited = ", ".join(name for name, section in on_disk if section != getattr(draft.rig, name))
            try:
                rig = applied(draft)
            except ValidationError:  # the draft is valid only together with those edits
                raise Untimely(Obstacle.EDITED_MEANWHILE, key=edited, file=self._latest) from None
            backup = self._store(encoded_like(before, text), rig, before)
        except OSError as error:
            raise Unwritable(Obstacle.CANNOT_WRITE, file=self.destination, why=error.strerror or error) from None
        self._latest = self.destination
        log.info("rig file saved", file=str(self.destination), keys=[".".join(key) for key in edits_of(draft)])
        return self._outcome(backup, edited)

    def _store(self, data: bytes, rig: Rig, before: bytes) -> Path | None:
        """All that is likely to fail comes before the service takes up the rig, and is undone if the rest does."""
        # A link stays a link. The copy's is not followed, for it could lead to a real rig's file.
        file = self.destination if self.saves_a_copy else self.destination.resolve()
        was = self._service.rig
        try:
            with storing.replacing(file, data) as backup:
                self._service.refit(rig)
                _check_unchanged(self._latest, before)
        except BaseException:
            if self._service.rig is not was:
                self._service.refit(was)
            raise
        return backup

    def _outcome(self, backup: Path | None, edited: str) -> list[Notice]:
        if self.destination == self._original:
            notices = [worded(Outcome.SAVED, file=self.destination)]
        else:
            notices = [worded(Outcome.SAVED_COPY, file=self.destination, original=self._original)]
        if backup:
            notices.append(worded(Outcome.BACKED_UP, backup=backup))
        if edited:
            notices.append(worded(Outcome.KEPT_EDITS, sections=edited))
        return notices


def save_to_file(draft: Draft, path: Path) -> Path | None:
    """For a command, which has no service to tell. Returns the backup."""
    try:
        before = path.read_bytes()
        with storing.replacing(path.resolve(), encoded_like(before, _merged(draft, path)[1])) as backup:
            _check_unchanged(path, before)
    except OSError as error:
        raise BadInput(f"{path}: cannot save the rig file: {error.strerror or error}.") from None
    return backup


def _merged(draft: Draft, path: Path) -> tuple[Rig, str]:
    """The rig that the file holds now, and the file's text once the draft is in it."""
    file = str(path)
    try:
        text = read_rig_text(path)
        on_disk = parse_rig(text, file)
        if key := clash(draft, on_disk):
            raise Untimely(Obstacle.EDITED_MEANWHILE, key=key, file=file)
        text = rewritten(text, edits_of(draft), file)
        parse_rig(text, file)
    except BadInput as invalid:
        raise Untimely(Obstacle.INVALID_FILE, why=invalid) from None
    return on_disk, text


def _check_unchanged(path: Path, before: bytes) -> None:
    if path.read_bytes() != before:
        raise Untimely(Obstacle.BEING_EDITED, file=path)
