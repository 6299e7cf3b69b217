-- A guest's role and end date. A row of guestpass.grants gives no access: a client's is the adapter's, and a
-- member's is in guestpass.member_access.

-- The role of a client who was never given one. A restored schema has no row until a server starts.
create function guestpass.default_role() returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((select default_role from guestpass.settings), 'viewer');
end $$;

-- All null without a row. A plan made while the table was nearly empty would scan it for every address of
-- the first bulk.
create function guestpass.grant_of(p_tablo_id text, p_user_id uuid) returns guestpass.grants
language plpgsql stable set search_path = '' set enable_seqscan = off as $$
begin
  return (select g from guestpass.grants g where tablo_id = p_tablo_id and user_id = p_user_id);
end $$;

create function guestpass.access_end(p_tablo_id text, p_user_id uuid) returns timestamptz
language plpgsql stable set search_path = '' as $$
begin
  return (guestpass.grant_of(p_tablo_id, p_user_id)).ends_at;
end $$;

-- The language of the person's invite to this tablo, or else of their last one to any. Null if none named one.
create function guestpass.locale_of(p_tablo_id text, p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((guestpass.grant_of(p_tablo_id, p_user_id)).locale, (select locale from guestpass.clients where user_id = p_user_id));
end $$;

-- True from the end date until guestpass.end_access has withdrawn the access.
create function guestpass.is_past_end(p_tablo_id text, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((guestpass.grant_of(p_tablo_id, p_user_id)).ends_at <= now(), false);
end $$;

-- Whether the tablo's admins see this person as let in, whatever the end date. A member counts from the
-- invite on, as a new client does, so no policy may ask this.
create function guestpass.is_let_in(p_tablo_id text, p_user_id uuid, p_grant guestpass.grants) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if p_grant.member_listed_as is not null and not guestpass_host.is_client(p_user_id) then
    return guestpass.tablo_name(p_tablo_id) is not null;
  end if;
  return guestpass.tablo_role(p_tablo_id, p_user_id) is not null;
end $$;

-- guestpass.is_let_in, up to the end date.
create function guestpass.has_access(p_tablo_id text, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_grant constant guestpass.grants := guestpass.grant_of(p_tablo_id, p_user_id);
begin
  return (v_grant.ends_at <= now()) is not true and guestpass.is_let_in(p_tablo_id, p_user_id, v_grant);
end $$;

create function guestpass.has_yet_to_accept(p_grant guestpass.grants) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return coalesce(p_grant.member_listed_as <> p_grant.user_id, false);
end $$;

-- Gives a locked client the role of p_terms unless that is null, and with p_sets_end its end date.
create function guestpass.change_grant(p_terms guestpass.terms, p_user_id uuid, p_sets_end boolean)
returns void language plpgsql set search_path = '' as $$
declare
  v_old constant guestpass.grants := guestpass.grant_of(p_terms.tablo_id, p_user_id);
  v_old_role constant text := coalesce(v_old.role, guestpass.default_role());
begin
  if not p_sets_end then
    p_terms.access_ends_at := v_old.ends_at;
    p_terms.access_ends_offset := v_old.ends_offset;
  end if;
  insert into guestpass.grants as g (tablo_id, user_id, role, ends_at, ends_offset)
  values (p_terms.tablo_id, p_user_id, p_terms.role, p_terms.access_ends_at, p_terms.access_ends_offset)
  on conflict (tablo_id, user_id) do update set
    role = coalesce(excluded.role, g.role),
    ends_at = excluded.ends_at,
    ends_offset = excluded.ends_offset,
    warned_day = case when g.ends_at = excluded.ends_at then g.warned_day end;

  if p_terms.role <> v_old_role or p_terms.access_ends_at is distinct from v_old.ends_at then
    insert into guestpass.events (tablo_id, type, email, user_id, actor_id, via_operator, old_role, old_ends_at, new_role, new_ends_at)
    values (
      p_terms.tablo_id, 'changed', coalesce(guestpass.address_known_to(p_terms.tablo_id, p_user_id), ''), p_user_id,
      p_terms.actor_id, p_terms.via_operator, v_old_role, v_old.ends_at, coalesce(p_terms.role, v_old_role), p_terms.access_ends_at
    );
  end if;
end $$;

-- Whoever had access keeps what the invite does not name. Anyone else starts afresh, as the host may
-- have withdrawn their access without telling guestpass.
create function guestpass.record_grants(p_terms guestpass.terms, p_invitees guestpass.invitee[])
returns void language plpgsql set search_path = '' as $$
declare
  v_invitee guestpass.invitee;
begin
  if p_terms.locale is not null then
    update guestpass.clients set locale = p_terms.locale
    where user_id = any (array(select i.user_id from unnest(p_invitees) i)) and locale is distinct from p_terms.locale;
  end if;
  foreach v_invitee in array p_invitees loop
    if not v_invitee.has_access then
      insert into guestpass.grants (
        tablo_id, user_id, role, ends_at, ends_offset, invited_by, locale, granted_at, name, member_listed_as
      ) values (
        p_terms.tablo_id, v_invitee.user_id, coalesce(p_terms.role, p_terms.default_role), p_terms.access_ends_at,
        p_terms.access_ends_offset, p_terms.invited_by, p_terms.locale,
        -- An adopted client's earlier sign-ins were to this tablo.
        case when p_terms.invited_by is not null then now() end, v_invitee.name,
        case when v_invitee.is_member then guestpass.stand_in_for(v_invitee.user_id) end
      )
      on conflict (tablo_id, user_id) do update set
        role = excluded.role, ends_at = excluded.ends_at, ends_offset = excluded.ends_offset, warned_day = null,
        invited_by = excluded.invited_by, locale = excluded.locale, granted_at = excluded.granted_at,
        name = excluded.name, member_listed_as = excluded.member_listed_as;
      continue;
    end if;

    insert into guestpass.grants as g (tablo_id, user_id, invited_by, locale, name)
    values (p_terms.tablo_id, v_invitee.user_id, p_terms.invited_by, p_terms.locale, v_invitee.name)
    on conflict (tablo_id, user_id) do update set
      invited_by = coalesce(g.invited_by, excluded.invited_by), locale = coalesce(excluded.locale, g.locale),
      name = coalesce(excluded.name, g.name);
    if p_terms.role is not null or p_terms.access_ends_at is not null then
      perform guestpass.change_grant(p_terms, v_invitee.user_id, p_terms.access_ends_at is not null);
    end if;
  end loop;
end $$;

-- A null p_role keeps the role. p_ends_at counts only with p_sets_end, and null then lifts the end.
create function public.guestpass_change_client(
  p_caller uuid, p_tablo_id text, p_user_id uuid, p_role text, p_sets_end boolean, p_ends_at timestamptz,
  p_mfa text, p_via_operator boolean, p_ends_offset integer default null
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_terms guestpass.terms;
  v_user_id uuid;
begin
  perform guestpass.require_service_role();
  v_terms := guestpass.admin_terms(p_caller, p_mfa, p_via_operator, p_tablo_id, '{}');
  v_terms.role := p_role;
  v_terms.access_ends_at := p_ends_at;
  v_terms.access_ends_offset := p_ends_offset;
  v_user_id := guestpass.lock_guest(p_tablo_id, p_user_id);
  if (guestpass.account(v_user_id)).user_id is null or guestpass.is_past_end(p_tablo_id, v_user_id) then
    perform guestpass.refuse('client_not_found');
  end if;

  perform guestpass.change_grant(v_terms, v_user_id, p_sets_end);
  return (guestpass.client_entries(p_tablo_id, array[v_user_id]))[1];
end $$;
grant execute on function public.guestpass_change_client to service_role;
