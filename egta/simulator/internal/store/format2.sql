-- Turns format 1 into format 2. It rewrites no sample, so it needs little time or space.

CREATE TABLE simulators_of_format_1 AS SELECT * FROM simulators;
DROP TABLE simulators;

CREATE TABLE simulators (
  id INTEGER PRIMARY KEY,
  command TEXT NOT NULL,       -- JSON list of the program and its arguments
  protocol TEXT NOT NULL,      -- pipe or batch
  configuration TEXT NOT NULL, -- JSON object
  files TEXT NOT NULL,         -- JSON object of each named file's path and SHA-256
  last_used TEXT NOT NULL,     -- UTC
  nearby TEXT,                 -- the same as files, for the code around them; NULL from format 1
  version TEXT NOT NULL DEFAULT '',    -- the user's, which takes the place of files and nearby
  inherits TEXT NOT NULL DEFAULT '[]', -- JSON list of the simulators whose samples serve this one too
  UNIQUE (command, protocol, configuration, version, files, nearby)
);

INSERT INTO simulators (id, command, protocol, configuration, files, last_used)
SELECT id, command, protocol, configuration, files, last_used FROM simulators_of_format_1;
DROP TABLE simulators_of_format_1;

-- A JSON object with null for each feature that was not a number; NULL from format 1.
ALTER TABLE samples ADD COLUMN features TEXT;
-- CRC-32 of plays || seed || features; NULL where there are none.
ALTER TABLE samples ADD COLUMN features_checksum INTEGER;

CREATE VIEW features AS
SELECT simulator, profile, seed, entry.key AS feature, CAST(entry.value AS REAL) AS value
FROM samples JOIN profiles ON profiles.id = profile, json_each(samples.features) AS entry;
