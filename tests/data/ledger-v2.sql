-- A ledger as version 2 wrote it, cut off while placing. Never edit it: every release must open it.
PRAGMA application_id = 1380994132;
PRAGMA user_version = 2;
BEGIN TRANSACTION;
CREATE TABLE "bed" (
        role TEXT PRIMARY KEY,
        id TEXT NOT NULL,
        visit INTEGER NOT NULL,
        FOREIGN KEY (id, visit) REFERENCES trays
    );
INSERT INTO "bed" VALUES('supply','s',1);
INSERT INTO "bed" VALUES('target','t',2);
CREATE TABLE bookmarks (reader TEXT PRIMARY KEY, report INTEGER NOT NULL);
INSERT INTO "bookmarks" VALUES('mqtt',0);
CREATE TABLE "corrections" (
        tray TEXT NOT NULL,
        visit INTEGER NOT NULL,
        cell TEXT NOT NULL,
        was TEXT NOT NULL,
        grade TEXT NOT NULL,
        at REAL NOT NULL,
        FOREIGN KEY (tray, visit) REFERENCES trays ON DELETE CASCADE
    );
INSERT INTO "corrections" VALUES('s',1,'B2','good','unknown',1.79774579172271561618e+09);
CREATE TABLE faults (at REAL NOT NULL, kind TEXT NOT NULL, cause TEXT NOT NULL, tray TEXT, lost_s REAL);
INSERT INTO "faults" VALUES(1797732000.0,'door','The door is open.','t',41.5);
CREATE TABLE records (name TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "records" VALUES('target station','{"seq": 7, "barcode": "t", "was_clamped": true, "unclamped": false, "taken": true, "release": {"seq": 0, "outcome": 0, "moved": 0, "left": 0, "in_doubt": 0}}');
INSERT INTO "records" VALUES('plugs in the bin','1');
CREATE TABLE replaced_maps (
        id TEXT NOT NULL,
        visit INTEGER NOT NULL,
        label TEXT,
        role TEXT NOT NULL,
        tray_type TEXT NOT NULL,
        as_graded TEXT NOT NULL,
        FOREIGN KEY (id, visit) REFERENCES trays ON DELETE CASCADE
    );
INSERT INTO "replaced_maps" VALUES('t',2,'tuesday','target','4','eg wg');
CREATE TABLE spells (at REAL NOT NULL, seconds REAL NOT NULL, state TEXT NOT NULL, cause TEXT NOT NULL);
INSERT INTO "spells" VALUES(1797732000.0,12.5,'execute','filling');
CREATE TABLE "transfers" (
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
INSERT INTO "transfers" VALUES(1,NULL,NULL,NULL,'t',2,'B1',2,1,'discarded',1.79774579172472810748e+09);
INSERT INTO "transfers" VALUES(2,'s',1,'A1','t',2,'A1',1,1,'placed',1.79774579172709155078e+09);
INSERT INTO "transfers" VALUES(3,'s',1,'A2','t',2,'A2',2,1,'placing',1.79774579173034834865e+09);
CREATE TABLE "trays" (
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
INSERT INTO "trays" VALUES('t',1,'monday','target','cancelled','4','gg ge','gg ge','','',0,0,0,0.0,0,1,1.79774579170578193668e+09,NULL,1.79774579171531915665e+09,1);
INSERT INTO "trays" VALUES('t',2,'tuesday','target','active','4','ee wg','ge eg','','B1',1,1,1,0.0,0,1,1.79774579171703195569e+09,1.79774579172223138807e+09,NULL,NULL);
INSERT INTO "trays" VALUES('s',1,NULL,'supply','active','4','gg gg','ee gu','','',2,0,0,0.0,0,2,1.79774579171927046772e+09,1.79774579172075700756e+09,NULL,NULL);
INSERT INTO "trays" VALUES('穴盘',1,NULL,'target','queued','4','ge gg','ge gg','','',0,0,0,0.0,0,3,1.7977457917202496529e+09,NULL,NULL,NULL);
CREATE INDEX faults_by_time ON faults (at);
CREATE INDEX spells_by_time ON spells (at);
CREATE INDEX queued_trays ON trays (turn) WHERE state = 'queued';
CREATE INDEX trays_by_finish ON trays (finished_at);
CREATE INDEX trays_in_doubt ON trays (finished_at) WHERE in_doubt != '';
CREATE INDEX transfers_by_supply ON transfers (supply, supply_visit);
CREATE INDEX transfers_by_target ON transfers (target, target_visit);
CREATE INDEX transfers_by_time ON transfers (at);
CREATE INDEX open_transfers ON transfers (gripper)
        WHERE stage IN ('picking', 'carrying', 'placing', 'pulling', 'pulled');
CREATE INDEX corrections_by_tray ON corrections (tray, visit);
CREATE INDEX replaced_maps_by_tray ON replaced_maps (id, visit);
COMMIT;
