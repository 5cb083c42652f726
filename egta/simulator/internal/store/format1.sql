CREATE TABLE simulators (
  id INTEGER PRIMARY KEY,
  command TEXT NOT NULL,       -- JSON list of the program and its arguments
  protocol TEXT NOT NULL,      -- pipe or batch
  configuration TEXT NOT NULL, -- JSON object
  files TEXT NOT NULL,         -- JSON object of each file's path and SHA-256
  last_used TEXT NOT NULL,     -- UTC
  UNIQUE (command, protocol, configuration, files)
);

CREATE TABLE profiles (
  id INTEGER PRIMARY KEY,
  simulator INTEGER NOT NULL REFERENCES simulators,
  plays TEXT NOT NULL,         -- JSON list of [role, strategy, players]
  UNIQUE (simulator, plays)
);

CREATE TABLE samples (
  profile INTEGER NOT NULL REFERENCES profiles,
  seed INTEGER NOT NULL,
  payoffs TEXT NOT NULL,       -- JSON list of the mean payoff of each play
  checksum INTEGER NOT NULL,   -- CRC-32 of plays || seed || payoffs
  PRIMARY KEY (seed, profile)  -- profiles share seeds, so their rows arrive together
) WITHOUT ROWID;

CREATE VIEW payoffs AS
SELECT simulator, profile, seed,
  json_extract(play.value, '$[0]') AS role,
  json_extract(play.value, '$[1]') AS strategy,
  json_extract(play.value, '$[2]') AS players,
  CAST(json_extract(samples.payoffs, '$[' || play.key || ']') AS REAL) AS payoff
FROM samples JOIN profiles ON profiles.id = profile, json_each(plays) AS play;
