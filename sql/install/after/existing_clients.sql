-- Takes over the clients that the host already has, and the rows of a client_invites from its magic-link days.

-- Of several pending magic links for one address and tablo, the newest stays on the admin's list.
update public.client_invites i set is_pending = false
from (
  select id, row_number() over (
    partition by tablo_id, lower(btrim(invited_email, E' \t\r\n'))
    order by created_at desc nulls last, id desc
  ) as age
  from public.client_invites where is_pending
) ranked
where ranked.id = i.id and ranked.age > 1;

update public.client_invites set
  invite_type = 'magic_link',
  delivery = 'sent',
  invited_email = lower(btrim(invited_email, E' \t\r\n')),
  invite_token = encode(sha256(convert_to(invite_token, 'UTF8')), 'hex')
where token_seed is null;

-- Only a magic-link app gave its clients passwords that they never saw.
insert into guestpass.clients (user_id, unseen_password_digest)
select u.id, case when current_setting('guestpass.had_magic_links')::boolean then sha256(convert_to(u.encrypted_password, 'UTF8')) end
from auth.users u
where guestpass_host.is_client(u.id) or u.raw_app_meta_data -> 'is_client' = 'true';

-- A magic link that never led to access stays without an account, so that it remains on the list
-- until an admin resends or cancels it.
update public.client_invites i set user_id = u.id
from auth.users u
where i.is_pending and u.email = i.invited_email and not u.is_sso_user
  and guestpass_host.is_client(u.id) and guestpass_host.tablo_role(i.tablo_id, u.id) is not null;

-- Who invited each client.
insert into guestpass.grants (tablo_id, user_id, invited_by)
select distinct on (i.tablo_id, u.id) i.tablo_id, u.id, i.invited_by
from public.client_invites i join auth.users u on u.email = i.invited_email and not u.is_sso_user
where i.tablo_id is not null and guestpass_host.is_client(u.id) and guestpass_host.tablo_role(i.tablo_id, u.id) is not null
order by i.tablo_id, u.id, i.id desc;

-- A deferred constraint of the host would otherwise stop a later change to the table.
set constraints all immediate;
