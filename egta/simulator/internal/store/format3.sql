-- Turns format 2 into format 3, which remembers studies. It rewrites no sample.

-- Counts the rows of samples and seated_samples as they arrive; NULL from earlier formats.
ALTER TABLE samples ADD COLUMN number INTEGER;
-- CRC-32 of the order in which a group's strategies were sent; NULL if unknown, or if there is only one.
ALTER TABLE samples ADD COLUMN listing INTEGER;
-- The latest number at the time when a sample of format 1 gained its features.
ALTER TABLE samples ADD COLUMN features_after INTEGER;
CREATE INDEX samples_by_number ON samples (number) WHERE number IS NOT NULL;

CREATE TABLE seated_samples (
  number INTEGER PRIMARY KEY,
  profile INTEGER NOT NULL REFERENCES profiles,
  seed INTEGER NOT NULL,
  seating INTEGER NOT NULL,    -- the first 64 bits of the SHA-256 of seats, made odd
  checksum INTEGER NOT NULL,   -- CRC-32 of plays || seed || payoffs || features || seats || seat_payoffs
  payoffs TEXT NOT NULL,       -- as in samples
  features TEXT NOT NULL,
  seats TEXT NOT NULL,         -- each player's position in plays, from 0, in as many digits as the last needs
  seat_payoffs TEXT NOT NULL,  -- JSON list of each player's payoff; empty if each has the mean of its play
  UNIQUE (seed, profile, seating)
);

CREATE TABLE calls (
  id INTEGER PRIMARY KEY,
  simulator INTEGER NOT NULL REFERENCES simulators,
  previous INTEGER REFERENCES calls, -- the study's call before this one
  number INTEGER NOT NULL,
  method TEXT NOT NULL,
  game TEXT NOT NULL,          -- JSON
  arguments TEXT NOT NULL,     -- JSON
  engine TEXT NOT NULL,        -- the version of the method, which alone can read start and state
  finished INTEGER NOT NULL DEFAULT 0,
  queries INTEGER NOT NULL DEFAULT 0,
  summary TEXT NOT NULL
);
CREATE INDEX calls_by_simulator ON calls (simulator);

-- These may be large, so they are apart from the count of queries, which changes with every answer.
CREATE TABLE records (
  call INTEGER PRIMARY KEY REFERENCES calls,
  checksum INTEGER NOT NULL,   -- CRC-32 of start || state || result
  start BLOB,
  state BLOB,
  result BLOB
);

-- A mark stands for the samples of some simulators, up to a number.
CREATE TABLE marks (
  id INTEGER PRIMARY KEY,
  simulators TEXT NOT NULL,    -- JSON list
  latest INTEGER NOT NULL,
  UNIQUE (simulators, latest)
);

-- A reservation has the places from first to first + span - 1 on a ring of seeds.
CREATE TABLE reservations (
  call INTEGER NOT NULL REFERENCES calls,
  step INTEGER NOT NULL,
  shuffle INTEGER NOT NULL,    -- the key of the ring
  first INTEGER NOT NULL,
  size INTEGER NOT NULL,
  span INTEGER NOT NULL,
  substitutes TEXT NOT NULL,   -- JSON object: for a place whose seed was spent, the later one that is used
  PRIMARY KEY (call, step)
);

CREATE TABLE claims (
  counter TEXT NOT NULL,
  call INTEGER NOT NULL REFERENCES calls,
  step INTEGER NOT NULL,
  number INTEGER NOT NULL,
  PRIMARY KEY (counter, call, step)
) WITHOUT ROWID;

-- Plays that are made elsewhere.
CREATE TABLE requests (
  id INTEGER PRIMARY KEY,
  call INTEGER REFERENCES calls,
  profile INTEGER NOT NULL REFERENCES profiles,
  seed INTEGER NOT NULL,
  seating INTEGER NOT NULL,    -- as in seated_samples, or 0 if the seats were not dealt
  seats TEXT NOT NULL,
  answer TEXT,                 -- JSON list of each player's payoff; NULL until it is told
  UNIQUE (seed, profile, seating)
);

CREATE TABLE repeats (
  simulator INTEGER PRIMARY KEY REFERENCES simulators,
  matches INTEGER NOT NULL     -- how many stored answers it has repeated; 0 if it does not repeat itself
);

DROP VIEW payoffs;
DROP VIEW features;

CREATE VIEW all_samples AS
SELECT number AS sample, profile, seed, payoffs, features FROM samples UNION ALL
SELECT number, profile, seed, payoffs, features FROM seated_samples;

CREATE VIEW payoffs AS
SELECT simulator, profile, seed,
  json_extract(play.value, '$[0]') AS role,
  json_extract(play.value, '$[1]') AS strategy,
  json_extract(play.value, '$[2]') AS players,
  CAST(json_extract(all_samples.payoffs, '$[' || play.key || ']') AS REAL) AS payoff,
  sample
FROM all_samples JOIN profiles ON profiles.id = profile, json_each(plays) AS play;

CREATE VIEW features AS
SELECT simulator, profile, seed, entry.key AS feature, CAST(entry.value AS REAL) AS value, sample
FROM all_samples JOIN profiles ON profiles.id = profile, json_each(all_samples.features) AS entry;

-- A list of zeros as long as the seats serves to count them.
CREATE VIEW seats AS
SELECT simulator, profile, seed, seat + 1 AS seat,
  json_extract(plays, '$[' || play || '][0]') AS role,
  json_extract(plays, '$[' || play || '][1]') AS strategy,
  CAST(CASE seat_payoffs WHEN '' THEN json_extract(payoffs, '$[' || play || ']')
    ELSE json_extract(seat_payoffs, '$[' || seat || ']') END AS REAL) AS payoff,
  number AS sample
FROM (
  SELECT dealt.*, player.key AS seat, CAST(substr(seats, player.key * width + 1, width) AS INTEGER) AS play
  FROM (
    SELECT seated_samples.*, simulator, plays, length(json_array_length(plays) - 1) AS width
    FROM seated_samples JOIN profiles ON profiles.id = profile
  ) AS dealt, json_each('[' || replace(hex(zeroblob(length(seats) / width - 1)), '00', '0,') || '0]') AS player
);
