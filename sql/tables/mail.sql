-- One row per mail. It holds everything that the mail says, so that every retry has the same body.
create table guestpass.outbox (
  -- The mail's id, from which its idempotency key is made.
  id uuid primary key default gen_random_uuid(),
  -- Which mail it is.
  kind text not null check (kind in (
    'setup', 'notification', 'password_set', 'reminder', 'access_ending',
    'invite_accepted', 'invite_failed', 'client_access_ending', 'member_invite', 'member_reminder'
  )),
  -- The guest whom it goes to or is about.
  user_id uuid not null references guestpass.clients (user_id) on delete cascade,
  -- The address that it goes to.
  email text not null,
  -- The tablo.
  tablo_id text not null,
  -- The invite whose link it carries, if any.
  invite_id bigint,
  -- Its language. Null stands for the default.
  locale text,
  -- The tablo's name when the mail was queued.
  tablo_name text not null,
  -- The inviter's name, or else their address.
  inviter_name text,
  -- When its link expires.
  expires_at timestamptz,
  -- 'dropped' is a mail that was of no more use. The three before that come from Resend's webhook.
  state text not null default 'queued'
    check (state in ('queued', 'sent', 'failed', 'delivered', 'bounced', 'complained', 'dropped')),
  -- How often a sender has claimed it.
  attempts integer not null default 0,
  -- When it is due. A sender's lease is this time, moved ahead.
  next_attempt_at timestamptz not null default now(),
  -- Resend's id for it, by which the webhook finds it.
  provider_id text,
  -- When it was queued.
  created_at timestamptz not null default clock_timestamp(),
  -- The inviter's address.
  inviter_email text,
  -- What the admin wrote to the guest.
  personal_message text,
  -- The end date that it names.
  access_ends_at timestamptz,
  -- The inviter, where the mail goes to them and is about the guest.
  recipient_id uuid,
  -- The guest's address in such a mail.
  client_email text,
  -- The batch in which it goes to Resend, if any.
  batch_id uuid,
  -- The offset in which the end date is written, in minutes east of UTC.
  access_ends_offset integer,
  -- Whether it was dropped because its tablo was hidden, and is sent if that comes back.
  awaits_restore boolean not null default false,
  -- While this equals attempts, every attempt so far is known to have sent nothing.
  unsent_attempts integer not null default 0,
  -- How the mail was written for an attempt that Resend may have accepted. See guestpass.body_version_for.
  body_version integer not null default 1,
  -- What the host's code raised when this mail was last due. Null once it has been claimed since.
  problem text,
  -- The attempts that met a rate limit, which do not count towards the delay of a retry.
  throttled_attempts integer not null default 0,
  -- Whom the mail greets.
  recipient_name text,
  -- The role that an invitation names.
  role text
);
create index outbox_due_idx on guestpass.outbox (next_attempt_at) where state = 'queued';
create index outbox_finished_idx on guestpass.outbox (created_at) where state <> 'queued';
create index outbox_user_idx on guestpass.outbox (user_id, created_at);
create index outbox_provider_idx on guestpass.outbox (provider_id) where provider_id is not null;
create index outbox_batch_idx on guestpass.outbox (batch_id) where batch_id is not null;
create index outbox_awaits_restore_idx on guestpass.outbox (next_attempt_at) where awaits_restore;
