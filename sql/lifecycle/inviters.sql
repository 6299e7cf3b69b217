-- The inviter, as mail names them and as its recipient.

-- Null for an account that is gone, or has no address.
create function guestpass.address_of(p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (select nullif(u.email, '') from auth.users u where u.id = p_user_id and u.deleted_at is null);
end $$;

create function guestpass.name_of(p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
begin
  return case when p_user_id is not null then nullif(btrim(guestpass.short_name(guestpass_host.user_name(p_user_id))), '') end;
end $$;

create function guestpass.inviter_name(p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(guestpass.name_of(p_user_id), guestpass.address_of(p_user_id));
end $$;

-- Null once they may no longer know who the tablo's clients are.
create function guestpass.admin_address(p_tablo_id text, p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_account constant guestpass.account := guestpass.account(p_user_id);
begin
  if v_account.user_id is null or v_account.is_client or v_account.is_banned then
    return null;
  end if;
  return case when guestpass.tablo_role(p_tablo_id, p_user_id) = 'admin' then nullif(v_account.email, '') end;
end $$;

-- The row belongs to the client whom it is about: it is under their lock, and goes with their account.
create function guestpass.tell_inviter(
  p_kind text, p_tablo_id text, p_client_id uuid, p_client_email text, p_inviter_id uuid
) returns void language plpgsql set search_path = '' as $$
declare
  v_address constant text := guestpass.admin_address(p_tablo_id, p_inviter_id);
  v_grant constant guestpass.grants := guestpass.grant_of(p_tablo_id, p_client_id);
begin
  if v_address is not null then
    insert into guestpass.outbox (
      kind, user_id, recipient_id, email, client_email, tablo_id, tablo_name, inviter_name, access_ends_at, access_ends_offset
    ) values (
      p_kind, p_client_id, p_inviter_id, v_address, p_client_email, p_tablo_id,
      coalesce(guestpass.short_name(guestpass.tablo_name(p_tablo_id)), ''), guestpass.inviter_name(p_inviter_id),
      v_grant.ends_at, v_grant.ends_offset
    );
  end if;
end $$;
