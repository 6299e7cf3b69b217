-- What happened on each tablo.

-- The trigger append_only guards it. No foreign keys: the history outlives the accounts and tablos that it names.
create table guestpass.events (
  -- Orders the events.
  id bigint generated always as identity primary key,
  -- The tablo.
  tablo_id text not null,
  -- What happened, as the API's list of events names it.
  type text not null,
  -- The guest's address at the time. Empty once they are erased.
  email text not null,
  -- The guest.
  user_id uuid,
  -- The row of public.client_invites, if the event concerns one.
  invite_id bigint,
  -- Who did it. Null for timed work and for the operator.
  actor_id uuid,
  -- When it happened.
  at timestamptz not null default clock_timestamp(),
  -- Whether it was asked for with the operator's token.
  via_operator boolean not null default false,
  -- On a `changed` event, the role before it.
  old_role text,
  -- The end date before it.
  old_ends_at timestamptz,
  -- The role after it.
  new_role text,
  -- The end date after it.
  new_ends_at timestamptz
);
create index events_tablo_idx on guestpass.events (tablo_id, id);
create index events_user_idx on guestpass.events (user_id, id);
create index events_at_idx on guestpass.events (at);

-- The last deletion of each id, so that a new tablo with that id inherits no history.
create table guestpass.deleted_tablos (
  -- The id.
  tablo_id text primary key,
  -- The id's events up to this one were the deleted tablo's.
  last_event_id bigint not null,
  -- So were its invites up to this one.
  last_invite_id bigint not null default 0,
  -- So was its mail from before this time.
  deleted_at timestamptz not null default clock_timestamp()
);
