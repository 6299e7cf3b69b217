-- A client's role and end date. Access itself is the adapter's: a row of guestpass.grants gives none.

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

-- True from the end date until guestpass.end_access has tidied up.
create function guestpass.is_past_end(p_tablo_id text, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((guestpass.grant_of(p_tablo_id, p_user_id)).ends_at <= now(), false);
end $$;

create function guestpass.has_access(p_tablo_id text, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass_host.tablo_role(p_tablo_id, p_user_id) is not null
    and not guestpass.is_past_end(p_tablo_id, p_user_id);
end $$;

-- Gives a locked client the role of p_terms unless that is null, and with p_sets_end its end date.
create function guestpass.change_grant(p_terms guestpass.terms, p_user_id uuid, p_sets_end boolean)
returns void language plpgsql set search_path = '' as $$
declare
  v_old constant guestpass.grants := guestpass.grant_of(p_terms.tablo_id, p_user_id);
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

  if p_terms.role <> coalesce(v_old.role, guestpass.default_role()) or p_terms.access_ends_at is distinct from v_old.ends_at then
    insert into guestpass.events (tablo_id, type, email, user_id, actor_id, via_operator)
    values (
      p_terms.tablo_id, 'changed', coalesce(guestpass.address_of(p_user_id), ''), p_user_id,
      p_terms.actor_id, p_terms.via_operator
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
  foreach v_invitee in array p_invitees loop
    if not v_invitee.has_access then
      insert into guestpass.grants (tablo_id, user_id, role, ends_at, ends_offset, invited_by, locale, granted_at)
      values (
        p_terms.tablo_id, v_invitee.user_id, coalesce(p_terms.role, p_terms.default_role), p_terms.access_ends_at,
        p_terms.access_ends_offset, p_terms.invited_by, p_terms.locale, now()
      )
      on conflict (tablo_id, user_id) do update set
        role = excluded.role, ends_at = excluded.ends_at, ends_offset = excluded.ends_offset, warned_day = null,
        invited_by = excluded.invited_by, locale = excluded.locale, granted_at = excluded.granted_at;
      continue;
    end if;

    insert into guestpass.grants as g (tablo_id, user_id, invited_by, locale)
    values (p_terms.tablo_id, v_invitee.user_id, p_terms.invited_by, p_terms.locale)
    on conflict (tablo_id, user_id) do update set
      invited_by = coalesce(g.invited_by, excluded.invited_by), locale = coalesce(excluded.locale, g.locale);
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
begin
  perform guestpass.require_service_role();
  v_terms := guestpass.admin_terms(p_caller, p_mfa, p_via_operator, p_tablo_id, '{}');
  v_terms.role := p_role;
  v_terms.access_ends_at := p_ends_at;
  v_terms.access_ends_offset := p_ends_offset;
  perform guestpass.lock_clients(array[p_user_id]);
  if ((guestpass.account(p_user_id)).is_client and guestpass.has_access(p_tablo_id, p_user_id)) is not true then
    perform guestpass.refuse('client_not_found');
  end if;

  perform guestpass.change_grant(v_terms, p_user_id, p_sets_end);
  return guestpass.client_json(p_tablo_id, p_user_id);
end $$;
grant execute on function public.guestpass_change_client to service_role;
