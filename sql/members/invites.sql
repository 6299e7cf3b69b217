-- Inviting a member. Nothing here writes to their account or calls the adapter's grant_access.

-- An API that does not know INVITE_MEMBERS leaves invites_members null.
create function guestpass.can_invite_member(p_terms guestpass.terms, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_terms.invites_members is true and guestpass.is_confined()
    and guestpass.tablo_role(p_terms.tablo_id, p_user_id) is distinct from 'admin';
end $$;

-- Gives the members who can be invited a row for guestpass.lock_clients to lock.
create function guestpass.enrol_members(p_terms guestpass.terms, p_user_ids uuid[]) returns void
language plpgsql set search_path = '' as $$
begin
  insert into guestpass.clients (user_id)
  select a.user_id
  from (
    select id from unnest(p_user_ids) id where (select true from guestpass.clients c where c.user_id = id) is null offset 0
  ) unknown, guestpass.account(unknown.id) a
  where not a.is_client and not a.is_banned and guestpass.can_invite_member(p_terms, a.user_id)
  order by a.user_id
  on conflict do nothing;
end $$;

-- A locked member's stand-in id. Like a new client's id, it is the same in every tablo.
create function guestpass.stand_in_for(p_user_id uuid) returns uuid
language plpgsql set search_path = '' as $$
begin
  update guestpass.clients set stand_in_id = gen_random_uuid() where user_id = p_user_id and stand_in_id is null;
  return (select stand_in_id from guestpass.clients where user_id = p_user_id);
end $$;

-- Keeps an existing tablo from being deleted until the transaction ends. A delete that passed this
-- transaction would leave a member's access to whichever tablo gets the id next.
create function guestpass.lock_tablo(p_tablo_id text) returns void
language plpgsql set search_path = '' as $$
declare
  v_table constant regclass := guestpass.tablo_table();
  v_key record;
begin
  select * into v_key from guestpass.primary_key(v_table);
  execute format('select from %s where %I = $1::%s for key share', v_table, v_key.name, v_key.type) using p_tablo_id;
end $$;

-- The caller must be the invited member: an account alone does not prove a mailbox, nor a link an account.
create function public.guestpass_accept(p_caller uuid, p_mfa text, p_token_hash text, p_notify_inviter boolean) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_invite public.client_invites;
begin
  perform guestpass.require_service_role();
  v_invite := guestpass.lock_link(p_token_hash);
  perform guestpass.require_live(v_invite);
  if v_invite.invite_type <> 'member' then
    perform guestpass.refuse('forbidden', p_sentence => 'This link is for choosing a password, and cannot be accepted.');
  elsif v_invite.user_id is distinct from p_caller then
    perform guestpass.refuse('forbidden', p_sentence => 'This invitation is for another account.');
  end if;
  perform guestpass.require_member(p_caller, p_mfa);

  -- This waits for a deletion of the tablo that is under way, and then finds no row.
  update guestpass.grants set member_listed_as = user_id
  where tablo_id = v_invite.tablo_id and user_id = p_caller and member_listed_as is not null;
  if not found then
    perform guestpass.refuse('invite_not_found');
  end if;
  insert into guestpass.member_access (tablo_id, user_id) values (v_invite.tablo_id, p_caller) on conflict do nothing;

  update public.client_invites set is_pending = false, used_at = now(), setup_completed_at = now() where id = v_invite.id;
  update guestpass.outbox set state = 'dropped', awaits_restore = false
  where user_id = p_caller and tablo_id = v_invite.tablo_id and kind in ('member_invite', 'member_reminder')
    and (state = 'queued' or awaits_restore);
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id, actor_id)
  values (v_invite.tablo_id, 'completed', v_invite.invited_email, p_caller, v_invite.id, p_caller);
  if p_notify_inviter then
    perform guestpass.tell_inviter('invite_accepted', v_invite.tablo_id, p_caller, v_invite.invited_email, v_invite.invited_by);
  end if;
  return json_build_object('userId', p_caller, 'email', v_invite.invited_email, 'tabloId', v_invite.tablo_id);
end $$;
grant execute on function public.guestpass_accept to service_role;
