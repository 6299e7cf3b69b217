-- The host adapter's optional functions. They are called by name, since a linter takes a plain call of a missing one for an error.

create function guestpass.adapter_has(p_name name) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from pg_proc where proname = p_name and pronamespace = 'guestpass_host'::regnamespace);
end $$;

-- The arguments are literals, so each takes the type that the function declares.
create function guestpass.sql_adapter_call(p_name name, p_arguments text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return format('guestpass_host.%I(%s)', p_name, (select string_agg(quote_nullable(each), ', ') from unnest(p_arguments) each));
end $$;

-- Does nothing where the adapter lacks the function.
create function guestpass.call_hook(p_name name, variadic p_arguments text[]) returns void
language plpgsql set search_path = '' as $$
begin
  if guestpass.adapter_has(p_name) then
    execute 'select ' || guestpass.sql_adapter_call(p_name, p_arguments);
  end if;
end $$;

-- No rows where the adapter lacks the function.
create function guestpass.ask_adapter(p_name name, variadic p_arguments text[] default '{}') returns setof text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.adapter_has(p_name) then
    return query execute format('select answer::text from %s answer', guestpass.sql_adapter_call(p_name, p_arguments));
  end if;
end $$;

-- Whether a list may read auth.users.role and guestpass.access in place of asking the adapter about each row.
create function guestpass.can_bypass_adapter(p_tablo_id text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return 'true' in (select guestpass.ask_adapter('lists_may_read_access')) and guestpass.tablo_name(p_tablo_id) is not null;
end $$;
