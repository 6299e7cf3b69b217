-- The language of the person's last invite that named one.
alter table guestpass.clients add column locale text;
-- The role that an invitation names.
alter table guestpass.outbox add column role text;
-- On a `changed` event, the role and the end date before and after it.
alter table guestpass.events
  add column old_role text, add column old_ends_at timestamptz, add column new_role text, add column new_ends_at timestamptz;
