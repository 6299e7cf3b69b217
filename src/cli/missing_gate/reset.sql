do $$ begin
  if exists (select from pg_db_role_setting s join pg_database d on d.oid = s.setdatabase
             where d.datname = current_database() and 'pgrst.db_pre_request=guestpass_policy.gate' = any (s.setconfig)) then
    execute format('alter role authenticator in database %I reset pgrst.db_pre_request', current_database());
  end if;
  if exists (select from pg_db_role_setting s
             where s.setdatabase = 0 and 'pgrst.db_pre_request=guestpass_policy.gate' = any (s.setconfig)) then
    alter role authenticator reset pgrst.db_pre_request;
  end if;
end $$;
notify pgrst, 'reload config';
