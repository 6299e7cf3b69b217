alter table guestpass.outbox
  -- While this equals attempts, every attempt so far is known to have sent nothing.
  add column unsent_attempts integer not null default 0,
  -- How the mail was written for an attempt that Resend may have accepted. See guestpass.body_version_for.
  add column body_version integer not null default 1;
