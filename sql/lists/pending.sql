-- The list of pending invites.

-- The tablo's invites with ids between p_above and p_below that somebody can still use, newest first. It is
-- one query, since a PL/pgSQL call for each row costs more than the reads. So its `case` repeats the rules of
-- guestpass.invite_obstacle and guestpass.account_of, and its name that of guestpass.name_in.
--
-- `offset 0` keeps each join a look-up, and without sorts the index is read no further than the page. JIT
-- would take the cost of a disabled sort for that of a long query.
create function guestpass.pending_invites(
  p_tablo_id text, p_above bigint, p_below bigint, p_limit integer, p_bypasses_adapter boolean, p_search text default null
) returns json
language plpgsql stable set search_path = '' set enable_sort = off set jit = off as $$
begin
  return (
    select coalesce(json_agg(page), '[]') from (select * from (
      select
        i.id,
        -- Where a resend would go. A member's new address is not the admin's to know.
        coalesce(case when i.invite_type <> 'member' then u.email end, i.invited_email) as email,
        coalesce(case
          when i.invite_type <> 'member' and u.raw_user_meta_data ?| '{full_name,name}'
            then guestpass.own_name(u.raw_user_meta_data, u.raw_app_meta_data)
        end, g.name) as name,
        case
          when i.invite_type in ('setup', 'member') and i.expires_at > now() and u.email = i.invited_email then 'pending'
          else 'expired'
        end as status,
        -- A host's magic-link table may have allowed nulls.
        coalesce(i.created_at, 'epoch') as "createdAt",
        coalesce(least(i.expires_at, g.ends_at), i.created_at, 'epoch') as "expiresAt",
        i.invited_by as "invitedBy",
        coalesce(g.role, (select guestpass.default_role())) as role,
        g.ends_at at time zone 'UTC' as "accessEndsAt",
        i.delivery,
        case
          when i.invite_type <> 'member' and (u.last_sign_in_at < g.granted_at) is not true then u.last_sign_in_at
        end as "lastSignInAt"
      from (
        select id, user_id, invited_email, invite_type, invited_by, delivery,
          created_at::timestamptz as created_at, expires_at::timestamptz as expires_at
        from public.client_invites
        where tablo_id = p_tablo_id and is_pending and id > p_above and id < p_below
        order by id desc offset 0
      ) i
      left join lateral (
        select email, role, encrypted_password, banned_until, last_sign_in_at, raw_user_meta_data, raw_app_meta_data from auth.users
        where id = i.user_id and deleted_at is null offset 0
      ) u on true
      left join lateral (
        select role, ends_at, granted_at, member_listed_as, name from guestpass.grants
        where tablo_id = p_tablo_id and user_id = i.user_id offset 0
      ) g on true
      where case
        -- A magic-link row that never had an account.
        when i.user_id is null then true
        when coalesce(u.email, '') = '' or u.banned_until > now() or g.ends_at <= now() then false
        when i.invite_type = 'member'
          then g.member_listed_as <> i.user_id and not guestpass_host.is_client(i.user_id)
        when coalesce(u.encrypted_password, '') not in ('', '$2a$10$' || repeat('.', 53))
          and sha256(convert_to(u.encrypted_password, 'UTF8'))
            is distinct from (select unseen_password_digest from guestpass.clients where user_id = i.user_id)
          then false
        when (select true from auth.identities where user_id = i.user_id and provider not in ('email', 'phone') limit 1) then false
        when p_bypasses_adapter then u.role = 'guestpass_client'
          and (select true from guestpass.access a where a.tablo_id = p_tablo_id and a.user_id = i.user_id)
        else guestpass.tablo_role(p_tablo_id, i.user_id) is not null and guestpass_host.is_client(i.user_id)
      end
      order by i.id desc
    ) usable where p_search is null or guestpass.is_found_by(p_search, email, name) limit p_limit) page
  );
end $$;

create function public.guestpass_list_pending(
  p_caller uuid, p_tablo_id text, p_after bigint, p_limit integer, p_mfa text default 'never', p_search text default null
) returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  return json_build_object('rows', guestpass.pending_invites(
    p_tablo_id, (guestpass.last_deletion(p_tablo_id)).last_invite_id, coalesce(p_after, 9223372036854775807), p_limit,
    guestpass.can_bypass_adapter(p_tablo_id), p_search
  ));
end $$;
grant execute on function public.guestpass_list_pending to service_role;
