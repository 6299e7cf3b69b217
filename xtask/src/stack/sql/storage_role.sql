-- Storage's login, which reaches a token's role through authenticator. It runs at every start, so that a
-- kept cluster has it too.

do $$
begin
  if to_regrole('supabase_storage_admin') is null then
    create role supabase_storage_admin login noinherit createrole password 'postgres';
    alter role supabase_storage_admin set search_path = storage;
    grant authenticator to supabase_storage_admin;
  end if;
end $$;
