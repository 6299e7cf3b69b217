-- ends_offset is the offset that the admin wrote the end date in, in minutes east of UTC.
-- granted_at is null where the host gave the access by itself.
alter table guestpass.grants
  add column ends_offset integer,
  add column granted_at timestamptz,
  add column warning_deferred_at timestamptz;

-- awaits_restore marks a mail that was dropped because its tablo was hidden.
alter table guestpass.outbox
  add column access_ends_offset integer,
  add column awaits_restore boolean not null default false;
create index outbox_awaits_restore_idx on guestpass.outbox (next_attempt_at) where awaits_restore;

alter table guestpass.deleted_tablos
  add column last_invite_id bigint not null default 0,
  add column deleted_at timestamptz not null default clock_timestamp();

-- SHA-256 of the address, by which a retry finds an erasure whose account is already gone.
alter table guestpass.erasures add column address_digest bytea;

create index events_user_idx on guestpass.events (user_id, id);
create index events_at_idx on guestpass.events (at);
create index guestpass_invites_ended_idx on public.client_invites (created_at) where is_pending is not true;

alter type guestpass.terms add attribute access_ends_offset integer;
alter type guestpass.schedule add attribute retention_days integer;
