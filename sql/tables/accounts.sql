-- The people whom guestpass has invited, and the admins who invite.

-- One row per client, and per invited member. It is also the account's lock: whoever changes a guest's invites,
-- access or mail locks this row first, and several of them in the order of their ids.
create table guestpass.clients (
  -- The account in Auth.
  user_id uuid primary key references auth.users (id) on delete cascade,
  -- SHA-256 of the stored hash of a password that a magic-link client was given and never saw.
  unseen_password_digest bytea,
  -- Until when an attempt to set the password holds the account. See public.guestpass_claim_setup.
  lease_until timestamptz,
  -- That attempt. Null once it has lost touch with Auth.
  lease_attempt uuid,
  -- An HMAC of that attempt's password. Only the same password may take the lease over.
  lease_password_tag text,
  -- Whether the lease was taken over from an attempt whose password may still land.
  lease_inherited boolean not null default false,
  -- What admins see in place of a member's own id until the member accepts. Null for a client.
  stand_in_id uuid,
  -- The language of the person's last invite that named one.
  locale text
);
create index clients_leased_idx on guestpass.clients (lease_until) where lease_until is not null;
create index clients_stand_in_idx on guestpass.clients (stand_in_id) where stand_in_id is not null;

-- Erasures that have begun.
create table guestpass.erasures (
  -- No foreign key, as the row must outlast the account.
  user_id uuid primary key,
  -- When it was asked for.
  begun_at timestamptz not null default now(),
  -- SHA-256 of the address, by which a retry finds an erasure whose account is already gone.
  address_digest bytea
);

-- The count behind INVITES_PER_ADMIN_PER_HOUR.
create table guestpass.admin_usage (
  -- The admin's account.
  admin_id uuid primary key references auth.users (id) on delete cascade,
  -- When their present hour began.
  window_start timestamptz not null,
  -- How many addresses they have invited in it.
  invites integer not null
);
