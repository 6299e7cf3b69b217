-- Who has access to which tablo, and on what terms. A tablo's id is always its key as text.

-- The clients who have access, where the adapter is that of `guestpass init`.
create table guestpass.access (
  -- The tablo.
  tablo_id text not null,
  -- The client.
  user_id uuid not null references guestpass.clients (user_id) on delete cascade,
  -- The admin who gave the access, if one did.
  granted_by uuid,
  primary key (tablo_id, user_id)
);
create index access_user_idx on guestpass.access (user_id, tablo_id);

-- The members who have accepted an invite, on any adapter.
create table guestpass.member_access (
  -- The tablo.
  tablo_id text not null,
  -- The member.
  user_id uuid not null references auth.users (id) on delete cascade,
  primary key (tablo_id, user_id)
);
create index member_access_user_idx on guestpass.member_access (user_id, tablo_id);

-- The terms of a guest's access. A row gives no access by itself.
create table guestpass.grants (
  -- The tablo.
  tablo_id text not null,
  -- The guest.
  user_id uuid not null references guestpass.clients (user_id) on delete cascade,
  -- Null, like a missing row, stands for the default role.
  role text,
  -- When the access ends. Null if it does not.
  ends_at timestamptz,
  -- The nearest of the warning days that this end date has been warned of. See guestpass.warn_of_ends.
  warned_day integer,
  -- The admin who is told about this guest.
  invited_by uuid,
  -- The language of the guest's mail. Null stands for the default.
  locale text,
  -- The offset that the admin wrote the end date in, in minutes east of UTC.
  ends_offset integer,
  -- When the access began. Null where the host gave it by itself.
  granted_at timestamptz,
  -- When a warning that was due last had to wait.
  warning_deferred_at timestamptz,
  -- Null for a client. For a member it is their id in the tablo's list: the stand-in, or user_id once they accept.
  member_listed_as uuid,
  -- The name that this tablo's admin gave with the invite.
  name text,
  primary key (tablo_id, user_id)
);
create index grants_user_idx on guestpass.grants (user_id, tablo_id);
create index grants_end_idx on guestpass.grants (ends_at) where ends_at is not null;
create index grants_member_idx on guestpass.grants (tablo_id, member_listed_as) where member_listed_as is not null;

-- The API's settings that policies need. Housekeeping keeps the row in step with them.
create table guestpass.settings (
  -- Allows one row.
  is_the_row boolean primary key default true check (is_the_row),
  -- The first of CLIENT_ROLES.
  default_role text not null default 'viewer'
);
insert into guestpass.settings default values;
