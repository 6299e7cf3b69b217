-- The first migration took every present client for one from the magic-link days. Where it had to create
-- public.client_invites there were no such days, and they chose their passwords. RETENTION_DAYS may have deleted a
-- magic-link project's rows, so the table must also be younger than guestpass.clients.
update guestpass.clients set unseen_password_digest = null
where unseen_password_digest is not null
  and 'public.client_invites'::regclass::oid > 'guestpass.clients'::regclass::oid
  and not exists (select from public.client_invites where invite_type = 'magic_link');
