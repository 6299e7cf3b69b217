-- A client's profile, and so their comments, get the name from their invite or from the setup page.
-- guestpass keeps that name in Auth, as user_metadata.full_name.

create or replace function app.sync_profile() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_is_client constant boolean := coalesce(new.raw_app_meta_data -> 'is_client' = 'true', false);
  v_full_name constant text := new.raw_user_meta_data ->> 'full_name';
begin
  if tg_op = 'INSERT' then
    insert into public.profiles (id, email, name, is_client)
    values (new.id, new.email, coalesce(v_full_name, new.raw_user_meta_data ->> 'name'), v_is_client);
    return null;
  end if;
  if new.email is distinct from old.email then
    update public.profiles set email = new.email where id = new.id;
  end if;
  if v_full_name is distinct from old.raw_user_meta_data ->> 'full_name' then
    update public.profiles set name = v_full_name where id = new.id;
  end if;
  if v_is_client and old.raw_app_meta_data -> 'is_client' is distinct from 'true' then
    update public.profiles set is_client = true where id = new.id;
  end if;
  return null;
end $$;

create or replace trigger sync_profile
  after insert or update of email, raw_app_meta_data, raw_user_meta_data on auth.users
  for each row execute function app.sync_profile();
