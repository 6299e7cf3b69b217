-- Reading a link. One of the type 'setup' lets a client choose a password, and one of the type 'member' is accepted.

create function guestpass.find_link(p_token_hash text) returns public.client_invites
language plpgsql stable set search_path = '' as $$
declare
  v_invite public.client_invites;
begin
  select * into v_invite from public.client_invites
  where invite_token = p_token_hash and invite_type in ('setup', 'member');
  if not found then
    select i.* into v_invite from guestpass.earlier_links e
    join public.client_invites i on i.id = e.invite_id
    where e.token_hash = p_token_hash;
  end if;
  return v_invite;
end $$;

-- The invite as it is once its account is locked.
create function guestpass.lock_link(p_token_hash text) returns public.client_invites
language plpgsql set search_path = '' as $$
begin
  perform guestpass.lock_clients(array[(guestpass.find_link(p_token_hash)).user_id]);
  return guestpass.find_link(p_token_hash);
end $$;

-- A link ends with the access that it leads to.
create function guestpass.link_expiry(p_invite public.client_invites) returns timestamptz
language plpgsql stable set search_path = '' as $$
begin
  return least(p_invite.expires_at::timestamptz, guestpass.access_end(p_invite.tablo_id, p_invite.user_id));
end $$;

create function guestpass.has_outlived_access(p_invite public.client_invites) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_invite.access_ended_at is not null or guestpass.is_past_end(p_invite.tablo_id, p_invite.user_id);
end $$;

-- 'live', or the error code that says why the link does not work. It is worked out on every call,
-- because Auth and the host change passwords, addresses and tablos without telling guestpass.
create function guestpass.link_state(p_invite public.client_invites) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_account constant guestpass.account := guestpass.account(p_invite.user_id);
  v_is_for_member constant boolean := p_invite.invite_type = 'member';
  -- guestpass.delete_if_unused leaves such a row.
  v_has_lost_account constant boolean := p_invite.user_id is null and p_invite.cancelled_at is not null;
  v_has_access boolean;
begin
  if (v_has_lost_account or v_account.is_client <> v_is_for_member and v_account.email = p_invite.invited_email) is not true
    or v_is_for_member and not guestpass.is_confined()
    or not guestpass.is_tablo_shown(p_invite.tablo_id, p_invite.user_id)
  then
    return 'invite_not_found';
  end if;
  v_has_access := not v_has_lost_account and not guestpass.is_invite_of_deleted_tablo(p_invite.tablo_id, p_invite.id)
    and guestpass.is_let_in(
      p_invite.tablo_id, p_invite.user_id, case when v_is_for_member then guestpass.grant_of(p_invite.tablo_id, p_invite.user_id) end
    );
  return case
    when not v_has_access and guestpass.tablo_name(p_invite.tablo_id) is null then 'invite_not_found'
    when p_invite.cancelled_at is not null then 'invite_cancelled'
    when v_account.is_banned then 'account_disabled'
    when v_account.is_onboarded and not v_is_for_member or p_invite.setup_completed_at is not null then 'invite_used'
    when guestpass.has_outlived_access(p_invite) then 'invite_expired'
    when not v_has_access then 'invite_cancelled'
    when not p_invite.is_pending or p_invite.expires_at <= now() then 'invite_expired'
    else 'live'
  end;
end $$;

create function guestpass.require_live(p_invite public.client_invites) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_state constant text := guestpass.link_state(p_invite);
begin
  if v_state = 'invite_used' and p_invite.invite_type = 'member' then
    perform guestpass.refuse(v_state, p_sentence => 'This invitation has been accepted. Sign in to open it.');
  elsif v_state = 'invite_used' and guestpass.has_linked_identity(p_invite.user_id) then
    perform guestpass.refuse(v_state, p_sentence => 'This account is set up already. Sign in as you did before.');
  elsif v_state <> 'live' then
    perform guestpass.refuse(v_state);
  end if;
end $$;

-- What the holder of a link that does not work may still be told, so that a page makes no offer that would be refused.
-- The mail named the inviter. The tablo's id is given only to someone who can still open it.
create function guestpass.dead_link_json(p_invite public.client_invites, p_code text, p_terms guestpass.terms) returns json
language plpgsql stable set search_path = '' as $$
declare
  v_has_access constant boolean := p_code = 'invite_used' and not guestpass.is_invite_of_deleted_tablo(p_invite.tablo_id, p_invite.id)
    and guestpass.has_access(p_invite.tablo_id, p_invite.user_id);
begin
  return json_build_object(
    'reason', case
      when p_code = 'invite_used' then case when not v_has_access then 'access_ended' end
      when p_code <> 'invite_expired' then null
      when guestpass.has_outlived_access(p_invite) then 'access_ended'
      when not guestpass.has_renewals_left(guestpass.pending_invite(p_invite.tablo_id, p_invite.user_id))
        or not guestpass.is_domain_allowed(p_invite.invited_email, p_terms.allowed_domains, p_terms.blocked_domains)
        or p_invite.invite_type = 'member' and p_terms.invites_members is not true
        then 'not_renewable'
    end,
    'tabloId', case when v_has_access then p_invite.tablo_id end,
    'locale', coalesce(p_invite.locale, guestpass.locale_of(p_invite.tablo_id, p_invite.user_id)),
    'inviterName', guestpass.inviter_name(p_invite.invited_by)
  );
end $$;

-- With p_terms, a link that was real is refused in the answer and not by an error, which has no room for the details.
create function public.guestpass_read_link(p_token_hash text, p_terms json default null) returns json
language plpgsql stable security definer set search_path = '' as $$
declare
  v_invite public.client_invites;
  v_sentence text;
begin
  perform guestpass.require_service_role();
  v_invite := guestpass.find_link(p_token_hash);
  begin
    perform guestpass.require_live(v_invite);
  exception when sqlstate 'GP001' then
    if p_terms is null or sqlerrm = 'invite_not_found' then
      raise;
    end if;
    get stacked diagnostics v_sentence = pg_exception_hint;
    return json_build_object(
      'code', sqlerrm, 'sentence', nullif(v_sentence, ''),
      'link', guestpass.dead_link_json(v_invite, sqlerrm, json_populate_record(null::guestpass.terms, p_terms))
    );
  end;
  return json_build_object(
    'email', v_invite.invited_email,
    'name', guestpass.name_in(v_invite.tablo_id, v_invite.user_id),
    'tabloId', v_invite.tablo_id,
    'tabloName', guestpass.tablo_name(v_invite.tablo_id),
    'expiresAt', guestpass.link_expiry(v_invite),
    'accessEndsAt', guestpass.access_end(v_invite.tablo_id, v_invite.user_id) at time zone 'UTC',
    'locale', coalesce(v_invite.locale, guestpass.locale_of(v_invite.tablo_id, v_invite.user_id)),
    'hasAccount', v_invite.invite_type = 'member',
    'inviterName', guestpass.inviter_name(v_invite.invited_by)
  );
end $$;
grant execute on function public.guestpass_read_link to service_role;
