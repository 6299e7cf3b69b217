alter table guestpass.outbox
  -- What the host's code raised when this mail was last due. Null once it has been claimed since.
  add column problem text,
  -- The attempts that met a rate limit, which do not count towards the delay of a retry.
  add column throttled_attempts integer not null default 0;
alter type guestpass.mail_report add attribute throttled_attempts integer;

-- Timed work for which the host's code raised. It is tried again after all other work.
create table guestpass.deferred_work (
  job text,
  -- Empty for work that concerns no one tablo.
  tablo_id text,
  user_id uuid references guestpass.clients on delete cascade,
  problem text not null,
  deferred_at timestamptz not null,
  primary key (user_id, tablo_id, job)
);
-- When each kind of housekeeping last ran a batch.
create table guestpass.rounds (
  job text primary key,
  ran_at timestamptz not null
);
alter table guestpass.deferred_work enable row level security;
alter table guestpass.rounds enable row level security;

-- With an index on the user alone, a look-up of one pair may read all the rows of a client who has many tablos.
drop index guestpass.access_user_idx, guestpass.member_access_user_idx, guestpass.grants_user_idx;
create index access_user_idx on guestpass.access (user_id, tablo_id);
create index member_access_user_idx on guestpass.member_access (user_id, tablo_id);
create index grants_user_idx on guestpass.grants (user_id, tablo_id);
