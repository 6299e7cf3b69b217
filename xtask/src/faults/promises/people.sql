-- The promises about addresses whose accounts are deleted as unused, or become members' and accept invites.

-- The other addresses' accounts are kept from DELETE_UNUSED_ACCOUNTS, as a host's foreign key would keep them.
create function witness.keep_account() returns trigger language plpgsql as $$
begin
  raise foreign_key_violation;
end $$;
create trigger keep_account before delete on auth.users for each row
  when (session_user = 'authenticator' and old.email not like 'person-%')
  execute function witness.keep_account();

create view witness.unused_accounts as
  select u.email from auth.users u join guestpass.clients c on c.user_id = u.id
  where u.email like 'person-%' and u.role = 'guestpass_client'
    and not exists (select from public.tablo_access a where a.user_id = u.id and a.is_active);

-- The last event that changed each person's access to each tablo.
create view witness.latest_steps as
  select distinct on (tablo_id, user_id) tablo_id, user_id, email, type from guestpass.events
  where type in ('invited', 'completed', 'promoted', 'cancelled', 'removed') and email in (select email from witness.people)
  order by tablo_id, user_id, id desc;

create view promises."a member's access is what the last accept or removal left" as
  select email, tablo_id, type from witness.latest_steps s
  where (type in ('completed', 'promoted')) <> exists (
    select from guestpass.member_access m join guestpass.grants using (tablo_id, user_id)
    where (m.tablo_id, m.user_id) = (s.tablo_id, s.user_id)
  );

create view promises."a member has no access in the adapter, and no link's password" as
  select u.email from auth.users u join public.profiles p using (id)
  where u.email in (select email from witness.people) and (
    p.is_client <> (u.role = 'guestpass_client')
    or not p.is_client and exists (select from public.tablo_access a where a.user_id = u.id and a.is_active)
    or exists (select from witness.passwords w where w.email = u.email)
  );

create view promises."an accept or a sign-up that was answered 200 took place, once" as
  select operation, email from witness.people a
  where answer = 'ok' and case operation
    when 'accept' then 1 <> (
      select count(*) from guestpass.events e where e.invite_id = (witness.invite_of(a.token)).id and e.type = 'completed'
    )
    when 'promote self' then not exists (select from auth.users u where u.email = a.email and u.role = 'authenticated')
  end;

create view promises."only an account without access is deleted, and its invites stay" as
  select email from witness.latest_steps s
  where type not in ('cancelled', 'removed') and not exists (select from auth.users u where u.id = s.user_id)
  union all
  select email from guestpass.events e
  where type = 'invited' and email in (select email from witness.people)
    and not exists (select from public.client_invites i where i.id = e.invite_id);

create view promises."a fault in a request about a person is answered 503" as
  select operation, email, answer from witness.people
  where answer <> all (array['ok', 'no_answer', 'upstream_unavailable'] || case operation
    when 'cancel' then array['invite_not_pending']
    when 'remove' then array['client_not_found']
    when 'accept' then array['invite_used', 'invite_cancelled', 'invite_not_found', 'forbidden']
    when 'promote self' then array['unauthenticated', 'forbidden']
  end);
