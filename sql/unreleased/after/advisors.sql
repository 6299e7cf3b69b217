-- Row security alone shuts a table. The policy tells Supabase's advisors that this is meant.
do $$
declare
  v_table regclass;
begin
  for v_table in select oid from pg_class where relnamespace = 'guestpass'::regnamespace and relkind = 'r' loop
    execute format('create policy "Shut to the API roles" on %s to anon, authenticated using (false)', v_table);
  end loop;
end $$;

alter table guestpass.outbox validate constraint outbox_kind_check;
