-- The state of timed work.

-- Timed work for which the host's code raised. It is tried again after all other work.
create table guestpass.deferred_work (
  -- The kind of work.
  job text,
  -- Empty for work that concerns no one tablo.
  tablo_id text,
  -- The guest whom it concerns.
  user_id uuid references guestpass.clients on delete cascade,
  -- What was raised.
  problem text not null,
  -- When it last failed.
  deferred_at timestamptz not null,
  primary key (user_id, tablo_id, job)
);

-- When each kind of housekeeping last ran a batch.
create table guestpass.rounds (
  -- The kind of work.
  job text primary key,
  -- The time of its last batch.
  ran_at timestamptz not null
);
