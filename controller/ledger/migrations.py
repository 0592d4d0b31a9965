"""The ledger's tables. MIGRATIONS[n] takes a file from version n to n + 1. Never edit a released one: add another.

Times are seconds since 1970, UTC. A list of cells is their names, with spaces between.
"""

_VERSION_1 = """
    CREATE TABLE trays (
        id TEXT PRIMARY KEY,
        role TEXT NOT NULL,
        state TEXT NOT NULL,
        tray_type TEXT NOT NULL,
        as_graded TEXT NOT NULL,   -- a word for each row, with each grade's first letter
        now TEXT NOT NULL,
        in_doubt TEXT NOT NULL DEFAULT '',
        moved INTEGER NOT NULL DEFAULT 0,
        cycle_s REAL NOT NULL DEFAULT 0,
        turn INTEGER NOT NULL,     -- its order in the queue
        submitted_at REAL NOT NULL,
        started_at REAL,
        finished_at REAL,
        report INTEGER UNIQUE      -- rises each time that a tray is finished, or changed when finished
    );
    CREATE INDEX queued_trays ON trays (turn) WHERE state = 'queued';
    CREATE INDEX trays_by_finish ON trays (finished_at);

    CREATE TABLE bed (role TEXT PRIMARY KEY, tray TEXT NOT NULL REFERENCES trays);

    CREATE TABLE transfers (
        number INTEGER PRIMARY KEY,
        supply TEXT NOT NULL REFERENCES trays,
        pick TEXT NOT NULL,
        target TEXT NOT NULL REFERENCES trays ON DELETE CASCADE,
        place TEXT NOT NULL,
        stage TEXT NOT NULL,
        at REAL NOT NULL
    );
    CREATE INDEX transfers_by_supply ON transfers (supply);
    CREATE INDEX transfers_by_target ON transfers (target);
    CREATE INDEX transfers_by_time ON transfers (at);

    CREATE TABLE corrections (
        tray TEXT NOT NULL REFERENCES trays ON DELETE CASCADE,
        cell TEXT NOT NULL,
        was TEXT NOT NULL,
        grade TEXT NOT NULL,
        at REAL NOT NULL
    );
    CREATE INDEX corrections_by_tray ON corrections (tray);

    CREATE TABLE faults (at REAL NOT NULL, kind TEXT NOT NULL, cause TEXT NOT NULL);
    CREATE INDEX faults_by_time ON faults (at);

    CREATE TABLE spells (at REAL NOT NULL, seconds REAL NOT NULL, state TEXT NOT NULL, cause TEXT NOT NULL);
    CREATE INDEX spells_by_time ON spells (at);

    CREATE TABLE bookmarks (reader TEXT PRIMARY KEY, report INTEGER NOT NULL);
    """

# A row of `trays` becomes one visit of a tray, and a transfer gets its gripper. SQLite changes a key only by copying.
_VERSION_2 = """
    CREATE TABLE new_trays (
        id TEXT NOT NULL,
        visit INTEGER NOT NULL DEFAULT 1,
        label TEXT,                -- the sender's name for this visit
        role TEXT NOT NULL,
        state TEXT NOT NULL,
        tray_type TEXT NOT NULL,
        as_graded TEXT NOT NULL,   -- a word for each row, with each grade's first letter
        now TEXT NOT NULL,
        in_doubt TEXT NOT NULL DEFAULT '',
        cleared TEXT NOT NULL DEFAULT '',
        moved INTEGER NOT NULL DEFAULT 0,
        pulled INTEGER NOT NULL DEFAULT 0,
        trips INTEGER NOT NULL DEFAULT 0,
        cycle_s REAL NOT NULL DEFAULT 0,
        wrong_tray INTEGER NOT NULL DEFAULT 0,
        turn INTEGER NOT NULL,     -- its order in the queue
        submitted_at REAL NOT NULL,
        started_at REAL,
        finished_at REAL,
        report INTEGER UNIQUE,     -- rises each time that a tray is finished, or changed when finished
        PRIMARY KEY (id, visit)
    );
    INSERT INTO new_trays (id, role, state, tray_type, as_graded, now, in_doubt, moved, trips, cycle_s, turn,
                           submitted_at, started_at, finished_at, report)
        SELECT id, role, state, tray_type, as_graded, now, in_doubt, moved, moved * (role = 'target'), cycle_s, turn,
               submitted_at, started_at, finished_at, report FROM trays ORDER BY rowid;

    CREATE TABLE new_bed (
        role TEXT PRIMARY KEY,
        id TEXT NOT NULL,
        visit INTEGER NOT NULL,
        FOREIGN KEY (id, visit) REFERENCES trays
    );
    INSERT INTO new_bed SELECT role, tray, 1 FROM bed;

    CREATE TABLE new_transfers (
        number INTEGER PRIMARY KEY,
        supply TEXT,               -- this and the next two are null for a plug that is pulled
        supply_visit INTEGER,
        pick TEXT,
        target TEXT NOT NULL,
        target_visit INTEGER NOT NULL,
        place TEXT NOT NULL,
        gripper INTEGER NOT NULL,
        trip INTEGER,              -- version 1 did not count them
        stage TEXT NOT NULL,
        at REAL NOT NULL,
        FOREIGN KEY (supply, supply_visit) REFERENCES trays,
        FOREIGN KEY (target, target_visit) REFERENCES trays ON DELETE CASCADE
    );
    INSERT INTO new_transfers SELECT number, supply, 1, pick, target, 1, place, 1, NULL, stage, at FROM transfers;

    CREATE TABLE new_corrections (
        tray TEXT NOT NULL,
        visit INTEGER NOT NULL,
        cell TEXT NOT NULL,
        was TEXT NOT NULL,
        grade TEXT NOT NULL,
        at REAL NOT NULL,
        FOREIGN KEY (tray, visit) REFERENCES trays ON DELETE CASCADE
    );
    INSERT INTO new_corrections SELECT tray, 1, cell, was, grade, at FROM corrections ORDER BY rowid;

    DROP TABLE corrections;
    DROP TABLE transfers;
    DROP TABLE bed;
    DROP TABLE trays;
    ALTER TABLE new_trays RENAME TO trays;
    ALTER TABLE new_bed RENAME TO bed;
    ALTER TABLE new_transfers RENAME TO transfers;
    ALTER TABLE new_corrections RENAME TO corrections;

    CREATE INDEX queued_trays ON trays (turn) WHERE state = 'queued';
    CREATE INDEX trays_by_finish ON trays (finished_at);
    CREATE INDEX trays_in_doubt ON trays (finished_at) WHERE in_doubt != '';
    CREATE INDEX transfers_by_supply ON transfers (supply, supply_visit);
    CREATE INDEX transfers_by_target ON transfers (target, target_visit);
    CREATE INDEX transfers_by_time ON transfers (at);
    CREATE INDEX open_transfers ON transfers (gripper)
        WHERE stage IN ('picking', 'carrying', 'placing', 'pulling', 'pulled');
    CREATE INDEX corrections_by_tray ON corrections (tray, visit);

    -- Maps that a later one replaced in the queue, kept so that they are known if they are delivered again.
    CREATE TABLE replaced_maps (
        id TEXT NOT NULL,
        visit INTEGER NOT NULL,
        label TEXT,
        role TEXT NOT NULL,
        tray_type TEXT NOT NULL,
        as_graded TEXT NOT NULL,
        FOREIGN KEY (id, visit) REFERENCES trays ON DELETE CASCADE
    );
    CREATE INDEX replaced_maps_by_tray ON replaced_maps (id, visit);

    ALTER TABLE faults ADD COLUMN tray TEXT;
    ALTER TABLE faults ADD COLUMN lost_s REAL;

    -- Small facts that must outlast a restart, each as JSON.
    CREATE TABLE records (name TEXT PRIMARY KEY, value TEXT NOT NULL)
    """

MIGRATIONS = [_VERSION_1, _VERSION_2]
